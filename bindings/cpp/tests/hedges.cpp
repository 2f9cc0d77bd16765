// The Greeks of the example's autocallable do not depend on the size of the bump.
#include "autocallable/note.hpp"
#include "check.h"

namespace {

constexpr std::size_t paths = 200000;
int failures = 0;

/// Reports every comparison, so that one failure does not hide the next.
void compare(const std::string &name, double first, double second, double tolerance) {
    const bool holds = std::abs(first - second) <= tolerance;
    printf("%-32s %9.5f %9.5f within %.5f%s\n", name.c_str(), first, second, tolerance,
           holds ? "" : ": FAILS");
    failures += holds ? 0 : 1;
}

/// The two must agree within 5% or three standard errors. Noise exceeds the latter once in 370 comparisons.
void check_bump_independent(const std::string &name, desk::Estimate small, desk::Estimate large) {
    compare(name, small.mean, large.mean,
            std::max(0.05 * std::abs(large.mean), 3 * std::hypot(small.error, large.error)));
}

void spot_greeks(const desk::Risk &risk, const std::string &name) {
    for (const int ssr : {0, 1}) {
        const auto small = risk.spot_greeks(0.002, ssr), large = risk.spot_greeks(0.02, ssr);
        check_bump_independent(name + "delta, ssr " + std::to_string(ssr), small.delta, large.delta);
        check_bump_independent(name + "gamma, ssr " + std::to_string(ssr), small.gamma, large.gamma);
    }
}

double sum(const std::vector<desk::Estimate> &ladder) {
    double total = 0;
    for (const desk::Estimate &bucket : ladder) {
        total += bucket.mean;
    }
    return total;
}

void vegas(const desk::Risk &risk, const std::vector<double> &maturities, double last_date) {
    constexpr double small_bump = 0.001, large_bump = 0.01;
    const desk::Estimate small = risk.vega(small_bump), large = risk.vega(large_bump);
    check_bump_independent("vega", small, large);
    const std::vector<desk::Estimate> fine = risk.ladder(small_bump), coarse = risk.ladder(large_bump);
    compare("ladder against parallel", sum(coarse), large.mean, 0.02 * std::abs(large.mean));

    // The ladder's sum telescopes to the parallel vega, so also bump each maturity alone.
    const auto parallel = [&](double shift) {
        return risk.values_under(rnm::Scenario().vols_from(0, shift));
    };
    desk::Samples gap = parallel(-small_bump) - parallel(small_bump);
    for (std::size_t i = 0; i < maturities.size(); i++) {
        const std::string name = "vega, month " + std::to_string(std::lround(12 * maturities[i]));
        check_bump_independent(name, fine[i], coarse[i]);
        if (maturities[i] > last_date) {
            compare(name + ", past the note", fine[i].mean, 0, 0.001 * std::abs(small.mean));
        }
        const auto shifted = [&](double shift) {
            const rnm::Scenario move = rnm::Scenario().vols_from(maturities[i], shift);
            return risk.values_under(i + 1 < maturities.size() ? move.vols_from(maturities[i + 1], 0) : move);
        };
        gap += shifted(small_bump) - shifted(-small_bump);
    }
    const desk::Estimate excess = desk::estimate(gap * (0.01 / (2 * small_bump)));
    printf("standard error of the next difference: %.5f\n", excess.error);
    compare("single bumps against parallel", small.mean + excess.mean, small.mean,
            std::max(0.02 * std::abs(small.mean), 3 * excess.error));
}

/// Without a trigger or a spread, the note is a bond less a put and a digital put at the barrier.
void price(const rnm::Surface &surface) {
    desk::Note note;
    note.trigger = INFINITY;
    note.spread = 0;
    const rnm::Marginal last = surface.marginal(note.dates.back());
    const double exact = 100 * last.discount() - last.put(note.barrier) -
                         (100 - note.barrier) * last.digital_put(note.barrier);
    const desk::Estimate found = desk::Risk(note, surface, paths).price();
    compare("price without a trigger", found.mean, exact, 3 * found.error);
}

} // namespace

// NOLINTNEXTLINE(bugprone-exception-escape): an exception fails the test.
int main() {
    const rnm::Builder quotes = desk::chain();
    const rnm::Surface surface = quotes.fit();
    price(surface);

    desk::Note note;
    const desk::Risk risk(note, surface, paths);
    spot_greeks(risk, "");
    vegas(risk, surface.maturities(), note.dates.back());
    const double fitted = risk.price().mean;
    const rnm::Band band = desk::price_band(note, surface, fitted, quotes.fit_ensemble(30), 20000);
    printf("price %.4f, band %.4f to %.4f\n", fitted, band.low, band.high);
    CHECK(band.low < fitted && fitted < band.high);

    note.spread = 0;
    spot_greeks(desk::Risk(note, surface, paths), "with jumps, ");
    CHECK(failures == 0);
}
