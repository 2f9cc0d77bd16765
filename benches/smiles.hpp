// The quotes that the benchmarks share, and the simple interpolation that rnm is compared with.
#ifndef RNM_BENCHES_SMILES_HPP
#define RNM_BENCHES_SMILES_HPP

#include <algorithm>
#include <cmath>
#include <vector>

#include "rnm.hpp"

using Doubles = std::vector<double>;

inline Doubles evenly(double low, double high, size_t count) {
    Doubles values(count);
    for (size_t i = 0; i < count; i++) {
        values[i] = low + (high - low) * static_cast<double>(i) / static_cast<double>(count - 1);
    }
    return values;
}

// One maturity of an SSVI surface, on a forward and a discount of 1.
struct Smile {
    double maturity;
    Doubles strikes, vols, calls;

    Smile(double maturity, double theta, double eta, double gamma, double rho, Doubles at)
        : maturity(maturity), strikes(std::move(at)) {
        const auto normal = [](double z) { return std::erfc(-z / std::sqrt(2.0)) / 2; };
        const double phi = eta * std::pow(theta, -gamma) * std::pow(1 + theta, gamma - 1);
        for (const double strike : strikes) {
            const double k = std::log(strike);
            const double variance =
                theta * (1 + rho * phi * k + std::hypot(phi * k + rho, std::sqrt(1 - rho * rho))) / 2;
            const double total_vol = std::sqrt(variance), d2 = -k / total_vol - total_vol / 2;
            vols.push_back(std::sqrt(variance / maturity));
            calls.push_back(normal(d2 + total_vol) - strike * normal(d2));
        }
    }
};

// An equity index smile, with 0.3% of its probability beyond its strikes.
inline Smile index_smile() { return {0.25, 0.01, 1, 0.5, -0.7, evenly(0.5, 1.3, 200)}; }

// The smiles of the paper's benchmark, with a quarter of their probability beyond their strikes.
inline std::vector<Smile> paper_smiles() {
    std::vector<Smile> smiles;
    for (const double maturity : evenly(0.5, 1.5, 11)) {
        smiles.emplace_back(maturity, 0.4 * maturity, 2, 0.2, 0.5, evenly(0.5, 1.5, 100));
    }
    return smiles;
}

inline rnm::Surface build(const std::vector<Smile> &smiles) {
    rnm::Builder builder;
    builder.set_rates(1, 0, 0);
    for (const Smile &smile : smiles) {
        builder.add_prices(smile.maturity, rnm::OptionKind::call, smile.strikes, smile.calls);
    }
    return builder.build();
}

// Linear interpolation through 200 points, and one call of std::pow outside them.
class LinearInterpolator {
  public:
    LinearInterpolator(Doubles keys, Doubles values) : keys_(std::move(keys)), values_(std::move(values)) {
        for (const double start : evenly(keys_.front(), keys_.back(), 4 * keys_.size())) {
            guide_.push_back(rank(start));
        }
        cells_per_unit_ = static_cast<double>(guide_.size() - 1) / (keys_.back() - keys_.front());
    }

    // Binary search: the baseline of every ratio.
    double by_search(double x) const { return in_row(rank(x), x); }

    // A guide table: a uniform grid that stores the row at which to start the search.
    double by_guide(double x) const {
        if (x < keys_.front() || x >= keys_.back()) {
            return in_row(0, x);
        }
        size_t row = guide_[static_cast<size_t>((x - keys_.front()) * cells_per_unit_)];
        while (row < keys_.size() && keys_[row] <= x) {
            row++;
        }
        return in_row(row, x);
    }

  private:
    size_t rank(double x) const {
        return static_cast<size_t>(std::upper_bound(keys_.begin(), keys_.end(), x) - keys_.begin());
    }

    double in_row(size_t row, double x) const {
        if (row == 0 || row == keys_.size()) {
            return std::pow(x, -0.6);
        }
        const double fraction = (x - keys_[row - 1]) / (keys_[row] - keys_[row - 1]);
        return values_[row - 1] + fraction * (values_[row] - values_[row - 1]);
    }

    Doubles keys_, values_;
    std::vector<size_t> guide_;
    double cells_per_unit_;
};

inline Doubles knots_of(const Smile &smile) {
    return evenly(smile.strikes.front(), smile.strikes.back(), 200);
}

inline Doubles draws_of(const rnm::Marginal &marginal, size_t count) {
    Doubles prices(count);
    marginal.sample(1, 0, prices);
    return prices;
}

#endif
