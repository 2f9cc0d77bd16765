// Times a build and a price look-up, and measures the repricing error, for rnm and for QuantLib's
// arbitrage-free smiles.
#include <cstdio>
#include <ql/exercise.hpp>
#include <ql/instruments/vanillaoption.hpp>
#include <ql/math/interpolations/linearinterpolation.hpp>
#include <ql/quotes/simplequote.hpp>
#include <ql/termstructures/volatility/equityfx/andreasenhugevolatilityinterpl.hpp>
#include <ql/termstructures/volatility/interpolatedsmilesection.hpp>
#include <ql/termstructures/volatility/kahalesmilesection.hpp>
#include <ql/termstructures/yield/flatforward.hpp>
#include <ql/time/daycounters/thirty360.hpp>

#include "smiles.hpp"
#include "timing.hpp"

namespace ql = QuantLib;

// Writes the call prices at given strikes, for the smile with a given index. Each with_* function returns
// one.
using Pricer = std::function<void(size_t, const Doubles &, Doubles &)>;
using Smiles = std::vector<Smile>;

static Pricer with_rnm(const Smiles &smiles) {
    rnm::Builder builder;
    builder.set_rates(1, 0, 0);
    for (const Smile &smile : smiles) {
        builder.add_vols(smile.maturity, smile.strikes, smile.vols);
    }
    const rnm::Surface surface = builder.build();
    std::vector<rnm::Marginal> marginals;
    for (const Smile &smile : smiles) {
        marginals.push_back(surface.marginal(smile.maturity));
    }
    return
        [=](size_t smile, const Doubles &strikes, Doubles &calls) { marginals[smile].call(strikes, calls); };
}

// One maturity at a time, so without calendar order.
static Pricer with_kahale(const Smiles &smiles) {
    std::vector<ql::ext::shared_ptr<ql::SmileSection>> sections;
    for (const Smile &smile : smiles) {
        Doubles total_vols = smile.vols;
        for (double &total_vol : total_vols) {
            total_vol *= std::sqrt(smile.maturity);
        }
        const auto quoted = ql::ext::make_shared<ql::InterpolatedSmileSection<ql::Linear>>(
            smile.maturity, smile.strikes, total_vols, 1.0);
        sections.emplace_back(
            ql::ext::make_shared<ql::KahaleSmileSection>(quoted, 1.0, true, false, false, smile.strikes));
    }
    return [=](size_t smile, const Doubles &strikes, Doubles &calls) {
        std::transform(strikes.begin(), strikes.end(), calls.begin(),
                       [&](double strike) { return sections[smile]->optionPrice(strike); });
    };
}

// Under 30/360 a tenth of a year is 36 days, so the maturities are exact.
static Pricer with_andreasen_huge(const Smiles &smiles) {
    const ql::Date today(1, ql::January, 2026);
    const ql::Thirty360 days(ql::Thirty360::BondBasis);
    ql::Settings::instance().evaluationDate() = today;
    ql::AndreasenHugeVolatilityInterpl::CalibrationSet quotes;
    for (const Smile &smile : smiles) {
        const auto count = static_cast<ql::Integer>(std::lround(360 * smile.maturity));
        const auto exercise = ql::ext::make_shared<ql::EuropeanExercise>(
            today + ql::Period(count / 30, ql::Months) + count % 30);
        for (size_t i = 0; i < smile.strikes.size(); i++) {
            const auto kind = smile.strikes[i] < 1 ? ql::Option::Put : ql::Option::Call;
            const auto payoff = ql::ext::make_shared<ql::PlainVanillaPayoff>(kind, smile.strikes[i]);
            quotes.emplace_back(ql::ext::make_shared<ql::VanillaOption>(payoff, exercise),
                                ql::ext::make_shared<ql::SimpleQuote>(smile.vols[i]));
        }
    }
    const ql::Handle<ql::YieldTermStructure> flat(ql::ext::make_shared<ql::FlatForward>(today, 0.0, days));
    const auto model = ql::ext::make_shared<ql::AndreasenHugeVolatilityInterpl>(
        quotes, ql::Handle<ql::Quote>(ql::ext::make_shared<ql::SimpleQuote>(1.0)), flat, flat);
    model->calibrationError();
    return [=, &smiles](size_t smile, const Doubles &strikes, Doubles &calls) {
        std::transform(strikes.begin(), strikes.end(), calls.begin(), [&](double strike) {
            return model->optionPrice(smiles[smile].maturity, strike, ql::Option::Call);
        });
    };
}

static double repricing_error(const Pricer &pricer, const Smiles &smiles) {
    double worst = 0;
    for (size_t number = 0; number < smiles.size(); number++) {
        Doubles calls(smiles[number].strikes.size());
        pricer(number, smiles[number].strikes, calls);
        for (size_t i = 0; i < calls.size(); i++) {
            worst = std::max(worst, std::abs(calls[i] - smiles[number].calls[i]));
        }
    }
    return worst;
}

static void compare(const char *title, const Smiles &smiles) {
    const std::pair<const char *, Pricer (*)(const Smiles &)> methods[] = {
        {"rnm", with_rnm}, {"Kahale", with_kahale}, {"Andreasen-Huge", with_andreasen_huge}};
    Doubles strikes(4096), calls(strikes.size());
    rnm::uniforms(1, 0, strikes);
    for (double &strike : strikes) {
        strike = smiles[0].strikes.front() + strike * (smiles[0].strikes.back() - smiles[0].strikes.front());
    }
    printf("\n%-26s%12s%10s%12s%10s%17s\n", title, "build ms", "ratio", "look-up ns", "ratio",
           "repricing error");
    for (const auto &method : methods) {
        Pricer ours, theirs;
        const auto make_ours = [&] { ours = with_rnm(smiles); };
        const auto make_theirs = [&] { theirs = method.second(smiles); };
        // Andreasen-Huge takes many seconds.
        const Doubles builds =
            method.second == with_andreasen_huge
                ? Doubles{best_times({make_ours}, 1, 20)[0], best_times({make_theirs}, 1, 1)[0]}
                : best_times({make_ours, make_theirs}, 1, 20);
        const Doubles look_ups = best_times(
            {[&] { ours(0, strikes, calls); }, [&] { theirs(0, strikes, calls); }}, strikes.size(), 20);
        printf("%-26s%12.3f%9.0fx%12.1f%9.0fx%17.1e\n", method.first, builds[1] / 1e6, builds[1] / builds[0],
               look_ups[1], look_ups[1] / look_ups[0], repricing_error(theirs, smiles));
    }
}

static void time_build_against_binary_search() {
    const Smiles smiles = paper_smiles();
    const rnm::Marginal marginal = build({index_smile()}).marginal(0.25);
    const LinearInterpolator interpolator(knots_of(index_smile()), marginal.cdf(knots_of(index_smile())));
    const Doubles prices = draws_of(marginal, 1 << 16);
    Doubles out(prices.size());
    const rnm::Surface surface = build(smiles);
    const Doubles best =
        best_times({[&] {
                        std::transform(prices.begin(), prices.end(), out.begin(),
                                       [&](double x) { return interpolator.by_search(x); });
                    },
                    [&] { build(smiles); }, [&] { with_rnm(smiles); }, [&] { surface.marginal(1.05); }},
                   1, 100);
    const double search = best[0] / static_cast<double>(prices.size());
    printf("\n%-44s%10s%20s\n", "11 x 100 quotes", "ms", "searches per quote");
    printf("%-44s%10.3f%20.1f\n", "build from prices", best[1] / 1e6, best[1] / 1100 / search);
    printf("%-44s%10.3f%20.1f\n", "build from vols, and take every marginal", best[2] / 1e6,
           best[2] / 1100 / search);
    printf("%-44s%10.3f%20.1f\n", "interpolate one marginal of 100 quotes", best[3] / 1e6,
           best[3] / 100 / search);
}

int main() try {
    time_build_against_binary_search();
    compare("paper, 11 x 100 quotes", paper_smiles());
    compare("index, 20 quotes", {{0.25, 0.01, 1, 0.5, -0.7, evenly(0.7, 1.15, 20)}});
} catch (const std::exception &error) {
    fprintf(stderr, "%s\n", error.what());
    return EXIT_FAILURE;
}
