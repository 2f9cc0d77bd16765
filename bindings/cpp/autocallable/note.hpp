// An autocallable note, and its price and Greeks by Monte Carlo.
#pragma once

#include <algorithm>
#include <cmath>
#include <valarray>

#include "chain.hpp"
#include "rnm.hpp"

namespace desk {

/// On each date that the index is above the trigger, the note ends and pays 100 and the coupons so far. If it
/// is never called, it pays 100 at the last date, or the index level if that is below the barrier.
struct Note {
    std::vector<double> dates{0.25, 0.5, 0.75, 1, 1.25, 1.5, 1.75, 2};
    double trigger = spot, barrier = 0.7 * spot, yearly_coupon = 8;
    /// The trigger and the barrier are booked as call spreads this wide, as they are hedged. 0 makes them
    /// digitals.
    double spread = 0.02 * spot;

    double fraction_above(double price, double level) const {
        return spread == 0 ? price > level : std::clamp(0.5 + (price - level) / spread, 0.0, 1.0);
    }

    double value(const double *path, const std::vector<double> &discounts) const {
        double paid = 0, alive = 1;
        for (std::size_t i = 0; i < dates.size(); i++) {
            const double called = alive * fraction_above(path[i], trigger);
            paid += called * (100 + yearly_coupon * dates[i]) * discounts[i];
            alive -= called;
        }
        const double last = path[dates.size() - 1], safe = fraction_above(last, barrier);
        return paid + alive * 100 * (safe + (1 - safe) * last / spot) * discounts.back();
    }
};

/// One value for each path. Greeks are differenced path by path, so their standard errors reflect the common
/// random numbers.
using Samples = std::valarray<double>;

struct Estimate {
    double mean, error;
};

inline Estimate estimate(const Samples &samples) {
    const auto count = static_cast<double>(samples.size());
    const double mean = samples.sum() / count;
    const Samples residuals = samples - mean;
    return {mean, std::sqrt((residuals * residuals).sum() / (count - 1) / count)};
}

/// Every surface gets the same seed, and so the same random numbers.
inline Samples values(const Note &note, const rnm::Surface &surface, std::size_t count) {
    constexpr std::uint64_t seed = 42;
    constexpr std::size_t block = 1024;
    const rnm::Paths paths(surface, note.dates);
    const std::size_t steps = note.dates.size();
    std::vector<double> discounts(steps), prices(block * steps);
    for (std::size_t i = 0; i < steps; i++) {
        discounts[i] = surface.marginal(note.dates[i]).discount();
    }
    Samples out(count);
    for (std::size_t path = 0; path < count; path++) {
        if (path % block == 0) {
            paths.sample(seed, path, prices);
        }
        out[path] = note.value(&prices[path % block * steps], discounts);
    }
    return out;
}

/// Central differences of a note's value over scenarios.
class Risk {
  public:
    Risk(Note note, rnm::Surface surface, std::size_t paths)
        : note_(std::move(note)), surface_(std::move(surface)), paths_(paths),
          base_(values(note_, surface_, paths)) {}

    Estimate price() const { return estimate(base_); }

    struct SpotGreeks {
        Estimate delta, gamma;
    };

    /// Per point of the index, from a relative bump.
    SpotGreeks spot_greeks(double bump, double ssr) const {
        const rnm::Scenario smile = rnm::Scenario().ssr(ssr);
        const Samples up = values_under(smile.spot(bump)), down = values_under(smile.spot(-bump));
        const double step = bump * spot;
        return {estimate((up - down) / (2 * step)), estimate((up - 2.0 * base_ + down) / (step * step))};
    }

    /// Per vol point, for all maturities together.
    Estimate vega(double bump) const { return estimate(vega_from_maturity(0, bump)); }

    /// Vega per vol point in each quoted maturity's bucket: the vega from bumping that maturity and all later
    /// ones, minus the vega from bumping only the later ones.
    std::vector<Estimate> ladder(double bump) const {
        const std::vector<double> maturities = surface_.maturities();
        std::vector<Estimate> buckets(maturities.size());
        Samples later(paths_);
        for (std::size_t i = maturities.size(); i-- > 0;) {
            Samples from_here = vega_from_maturity(maturities[i], bump);
            buckets[i] = estimate(from_here - later);
            later = std::move(from_here);
        }
        return buckets;
    }

    Samples values_under(const rnm::Scenario &move) const {
        return values(note_, surface_.scenario(move), paths_);
    }

  private:
    Samples vega_from_maturity(double maturity, double bump) const {
        const Samples up = values_under(rnm::Scenario().vols_from(maturity, bump));
        const Samples down = values_under(rnm::Scenario().vols_from(maturity, -bump));
        return (up - down) * (0.01 / (2 * bump));
    }

    Note note_;
    rnm::Surface surface_;
    std::size_t paths_;
    Samples base_;
};

/// The 90% error band of the price over an ensemble of surfaces. Each member is priced with the same random
/// numbers as the fitted surface, so its difference from the fitted price needs far fewer paths than the
/// price itself.
inline rnm::Band price_band(const Note &note, const rnm::Surface &fit, double price,
                            const std::vector<rnm::Surface> &members, std::size_t paths) {
    const Samples base = values(note, fit, paths);
    std::vector<double> prices;
    prices.reserve(members.size());
    for (const rnm::Surface &member : members) {
        prices.push_back(price + estimate(values(note, member, paths) - base).mean);
    }
    return rnm::band(prices, 0.9);
}

} // namespace desk
