// A synthetic option chain on an index: twelve maturities of skewed vols, with spreads and noise.
#pragma once

#include <cmath>

#include "rnm.hpp"

namespace desk {

constexpr double spot = 100, rate = 0.03, dividend_yield = 0.015;

/// Gatheral and Jacquier's SSVI. The total variance at log moneyness k is
/// w = theta / 2 (1 + rho phi k + sqrt((phi k + rho)^2 + 1 - rho^2)), with phi = eta / sqrt(theta (1 +
/// theta)).
inline double true_vol(double maturity, double k) {
    constexpr double at_the_money = 0.2, rho = -0.7, eta = 0.9;
    const double theta = at_the_money * at_the_money * maturity;
    const double x = k * eta / std::sqrt(theta * (1 + theta));
    return std::sqrt(theta / 2 * (1 + rho * x + std::sqrt((x + rho) * (x + rho) + 1 - rho * rho)) / maturity);
}

/// Strikes run from 4 standard deviations below the forward to 2 above. The spread is 0.4 vol points at the
/// money and wider in the wings, and the true vol lies anywhere in it.
inline rnm::Builder chain() {
    rnm::Builder builder;
    builder.set_rates(spot, rate, dividend_yield);
    std::vector<double> noise(25);
    std::uint64_t seed = 0;
    for (const double months : {1, 2, 3, 6, 9, 12, 15, 18, 21, 24, 30, 36}) {
        const double maturity = months / 12, forward = spot * std::exp((rate - dividend_yield) * maturity);
        rnm::uniforms(seed++, 0, noise);
        for (std::size_t i = 0; i < noise.size(); i++) {
            const double standard_deviations = -4 + 0.25 * static_cast<double>(i);
            const double k = standard_deviations * 0.2 * std::sqrt(maturity);
            const double spread = 0.004 * (1 + 0.25 * standard_deviations * standard_deviations);
            const double bid = true_vol(maturity, k) - noise[i] * spread;
            builder.add_vol_quotes(maturity, {forward * std::exp(k)}, {bid}, {bid + spread});
        }
    }
    return builder;
}

} // namespace desk
