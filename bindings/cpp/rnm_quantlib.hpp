// An rnm marginal as a QuantLib SmileSection, and a surface as a BlackVolTermStructure.
// SPDX-License-Identifier: MIT OR Apache-2.0
#ifndef RNM_QUANTLIB_HPP
#define RNM_QUANTLIB_HPP

#include <algorithm>
#include <cmath>
#include <map>
#include <mutex>
#include <ql/math/comparison.hpp>
#include <ql/termstructures/volatility/equityfx/blackvoltermstructure.hpp>
#include <ql/termstructures/volatility/smilesection.hpp>
#include <ql/time/daycounters/actual365fixed.hpp>

#include "rnm.hpp"

namespace rnm::quantlib {

/// Prices, digitals and densities are the marginal's own, so QuantLib's `gap` is ignored. As in QuantLib, the
/// caller passes the discount.
class SmileSection : public QuantLib::SmileSection {
  public:
    explicit SmileSection(Marginal marginal,
                          const QuantLib::DayCounter &day_counter = QuantLib::Actual365Fixed())
        : QuantLib::SmileSection(marginal.maturity(), day_counter), marginal_(std::move(marginal)) {}

    QuantLib::Real minStrike() const override { return 0.0; }
    QuantLib::Real maxStrike() const override { return QL_MAX_REAL; }
    QuantLib::Real atmLevel() const override { return marginal_.forward(); }

    QuantLib::Real optionPrice(QuantLib::Rate strike, QuantLib::Option::Type type = QuantLib::Option::Call,
                               QuantLib::Real discount = 1.0) const override {
        const double price = type == QuantLib::Option::Call ? marginal_.call(strike) : marginal_.put(strike);
        return price * (discount / marginal_.discount());
    }
    QuantLib::Real digitalOptionPrice(QuantLib::Rate strike,
                                      QuantLib::Option::Type type = QuantLib::Option::Call,
                                      QuantLib::Real discount = 1.0,
                                      QuantLib::Real /*gap*/ = 0.0) const override {
        return discount * (type == QuantLib::Option::Call ? marginal_.sf(strike) : marginal_.cdf(strike));
    }
    QuantLib::Real density(QuantLib::Rate strike, QuantLib::Real discount = 1.0,
                           QuantLib::Real /*gap*/ = 0.0) const override {
        return discount * marginal_.pdf(strike);
    }

  protected:
    QuantLib::Volatility volatilityImpl(QuantLib::Rate strike) const override {
        return marginal_.implied_vol(strike);
    }

  private:
    Marginal marginal_;
};

/// The surface's maturities are years from the reference date by the day counter. To reprice the quotes, give
/// the process curves with the surface's forwards and discounts. Past the last maturity it throws, even with
/// extrapolation enabled.
class BlackVolTermStructure : public QuantLib::BlackVolatilityTermStructure {
  public:
    BlackVolTermStructure(Surface surface, const QuantLib::Date &reference_date,
                          const QuantLib::DayCounter &day_counter = QuantLib::Actual365Fixed(),
                          const QuantLib::Calendar &calendar = QuantLib::Calendar())
        : QuantLib::BlackVolatilityTermStructure(reference_date, calendar, QuantLib::Following, day_counter),
          surface_(std::move(surface)), last_(surface_.maturities().back()) {}

    QuantLib::Time maxTime() const override { return last_; }
    QuantLib::Date maxDate() const override {
        auto within = referenceDate().serialNumber();
        auto beyond = QuantLib::Date::maxDate().serialNumber();
        while (beyond - within > 1) {
            const auto middle = (within + beyond) / 2;
            (snapped(timeFromReference(QuantLib::Date(middle))) <= last_ ? within : beyond) = middle;
        }
        return QuantLib::Date(within);
    }
    QuantLib::Real minStrike() const override { return 0.0; }
    QuantLib::Real maxStrike() const override { return QL_MAX_REAL; }

  protected:
    QuantLib::Volatility blackVolImpl(QuantLib::Time time, QuantLib::Real strike) const override {
        // At time 0 there is no vol, so QuantLib gets that of a few minutes on.
        return marginal(time > 0.0 ? snapped(time) : (std::min)(1e-5, last_)).implied_vol(strike);
    }

  private:
    static constexpr std::size_t most_cached = 1024;

    /// QuantLib's range check lets a time pass the last by more than rnm does.
    double snapped(double time) const { return QuantLib::close_enough(time, last_) ? last_ : time; }

    /// Engines ask for the same times again and again, and interpolating one costs thousands of look-ups.
    Marginal marginal(double time) const {
        const std::lock_guard<std::mutex> lock(mutex_);
        if (const auto found = cache_.find(time); found != cache_.end()) {
            return found->second;
        }
        if (cache_.size() == most_cached) {
            cache_.clear();
        }
        return cache_.emplace(time, surface_.marginal(time)).first->second;
    }

    Surface surface_;
    double last_;
    mutable std::mutex mutex_;
    mutable std::map<double, Marginal> cache_;
};

} // namespace rnm::quantlib

#endif
