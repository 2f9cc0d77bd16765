// QuantLib adapters: an rnm marginal as a SmileSection, and a surface as a BlackVolTermStructure or a
// LocalVolTermStructure. They throw QuantLib::Error. SPDX-License-Identifier: MIT OR Apache-2.0
#ifndef RNM_QUANTLIB_HPP
#define RNM_QUANTLIB_HPP

#include <algorithm>
#include <cmath>
#include <iterator>
#include <map>
#include <mutex>
#include <ql/errors.hpp>
#include <ql/math/comparison.hpp>
#include <ql/termstructures/volatility/equityfx/blackvoltermstructure.hpp>
#include <ql/termstructures/volatility/equityfx/localvoltermstructure.hpp>
#include <ql/termstructures/volatility/smilesection.hpp>
#include <ql/time/daycounters/actual365fixed.hpp>
#include <ql/version.hpp>
#include <random>

#include "rnm.hpp"

// From 1.43, QuantLib's BlackVolTermStructure has atmLevel and smileSection.
#if QL_HEX_VERSION >= 0x014300f0
#define RNM_OVERRIDE_SMILES override
#else
#define RNM_OVERRIDE_SMILES
#endif

namespace rnm::quantlib {

/// Not part of the interface: it may change in any version.
namespace detail {

/// Runs `call`, and rethrows an rnm::Error as a QuantLib::Error. Evaluating a marginal at one point cannot
/// fail, so it needs no such wrapper. The exception cannot derive from both classes: with two std::exception
/// bases, `catch (std::exception &)` would not match it.
template <class Call> auto with_quantlib_errors(Call call) {
    try {
        return call();
    } catch (const Error &error) {
        QL_FAIL(error.what());
    }
}

/// A term structure that ends at a surface's horizon.
template <class Base> class SurfaceTermStructure : public Base {
  public:
    SurfaceTermStructure(Surface surface, const QuantLib::Date &reference_date,
                         const QuantLib::DayCounter &day_counter, const QuantLib::Calendar &calendar)
        : Base(reference_date, calendar, QuantLib::Following, day_counter), surface_(std::move(surface)),
          horizon_(with_quantlib_errors([&] { return surface_.horizon(); })) {}

    QuantLib::Time maxTime() const override { return horizon_; }
    QuantLib::Date maxDate() const override {
        auto within = this->referenceDate().serialNumber();
        auto beyond = QuantLib::Date::maxDate().serialNumber();
        while (beyond - within > 1) {
            const auto middle = (within + beyond) / 2;
            (is_past_horizon(this->timeFromReference(QuantLib::Date(middle))) ? beyond : within) = middle;
        }
        return QuantLib::Date(within);
    }
    QuantLib::Real minStrike() const override { return 0.0; }
    QuantLib::Real maxStrike() const override { return QL_MAX_REAL; }

  protected:
    const Surface &surface() const noexcept { return surface_; }
    /// As in QuantLib's range check, which tolerates rounding error.
    bool is_past_horizon(double time) const {
        return time > horizon_ && !QuantLib::close_enough(time, horizon_);
    }
    double capped_at_horizon(double time) const { return (std::min)(time, horizon_); }

  private:
    Surface surface_;
    double horizon_;
};

/// A smile at time 0 or past the horizon, with the vols of the nearest marginal. Its forward may be unknown.
class ExtrapolatedSmile : public QuantLib::SmileSection {
  public:
    ExtrapolatedSmile(Marginal marginal, double time, double forward, const QuantLib::DayCounter &day_counter)
        : QuantLib::SmileSection(time, day_counter), marginal_(std::move(marginal)), forward_(forward) {}

    QuantLib::Real minStrike() const override { return 0.0; }
    QuantLib::Real maxStrike() const override { return QL_MAX_REAL; }
    QuantLib::Real atmLevel() const override { return forward_; }

  protected:
    QuantLib::Volatility volatilityImpl(QuantLib::Rate strike) const override {
        return marginal_.implied_vol(strike);
    }

  private:
    Marginal marginal_;
    double forward_;
};

} // namespace detail

/// Prices, digitals and densities are the marginal's own, so QuantLib's `gap` is ignored. As in QuantLib, the
/// caller passes the discount.
class SmileSection : public QuantLib::SmileSection {
  public:
    explicit SmileSection(Marginal marginal,
                          const QuantLib::DayCounter &day_counter = QuantLib::Actual365Fixed())
        : QuantLib::SmileSection(detail::with_quantlib_errors([&] { return marginal.maturity(); }),
                                 day_counter),
          marginal_(std::move(marginal)) {}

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
/// the process curves with the surface's forwards and discounts. Past the surface's horizon, each strike's
/// vol is extrapolated flat.
class BlackVolTermStructure : public detail::SurfaceTermStructure<QuantLib::BlackVolatilityTermStructure> {
  public:
    BlackVolTermStructure(Surface surface, const QuantLib::Date &reference_date,
                          const QuantLib::DayCounter &day_counter = QuantLib::Actual365Fixed(),
                          const QuantLib::Calendar &calendar = QuantLib::Calendar())
        : SurfaceTermStructure(std::move(surface), reference_date, day_counter, calendar) {}

    /// The forward. Past the horizon it is unknown, and the result is Null<Real>().
    QuantLib::Real atmLevel(QuantLib::Time time) const RNM_OVERRIDE_SMILES {
        return is_past_horizon(time) ? QuantLib::Real(QuantLib::Null<QuantLib::Real>())
                                     : marginal(time).forward();
    }

#if QL_HEX_VERSION < 0x014300f0
    QuantLib::ext::shared_ptr<QuantLib::SmileSection> smileSection(QuantLib::Time time,
                                                                   bool extrapolate = false) const {
        checkRange(time, extrapolate);
        return smileSectionImpl(time);
    }
    QuantLib::ext::shared_ptr<QuantLib::SmileSection> smileSection(const QuantLib::Date &date,
                                                                   bool extrapolate = false) const {
        checkRange(date, extrapolate);
        return smileSectionImpl(timeFromReference(date));
    }
#endif

  protected:
    QuantLib::Volatility blackVolImpl(QuantLib::Time time, QuantLib::Real strike) const override {
        return marginal_for_vols(time).implied_vol(strike);
    }
    QuantLib::ext::shared_ptr<QuantLib::SmileSection>
    smileSectionImpl(QuantLib::Time time) const RNM_OVERRIDE_SMILES {
        if (time == 0.0 || is_past_horizon(time)) {
            return QuantLib::ext::make_shared<detail::ExtrapolatedSmile>(marginal_for_vols(time), time,
                                                                         atmLevel(time), dayCounter());
        }
        return QuantLib::ext::make_shared<quantlib::SmileSection>(marginal(time), dayCounter());
    }

  private:
    static constexpr std::size_t cache_capacity = 1024;

    /// Implied vol is undefined at time 0, so use the marginal a few minutes later.
    Marginal marginal_for_vols(double time) const { return marginal(time == 0.0 ? 1e-5 : time); }

    /// Cached, since engines repeat the same times and interpolating a marginal costs as much as thousands of
    /// evaluations.
    Marginal marginal(double time) const {
        time = capped_at_horizon(time);
        const std::lock_guard<std::mutex> lock(mutex_);
        // Unlike find, this does not take NaN for a match.
        if (const auto found = cache_.lower_bound(time); found != cache_.end() && found->first == time) {
            return found->second;
        }
        Marginal made = detail::with_quantlib_errors([&] { return surface().marginal(time); });
        if (cache_.size() == cache_capacity) {
            // Evict at random: evicting the oldest would always miss in a loop over more times than the cache
            // holds.
            cache_.erase(std::next(cache_.begin(),
                                   static_cast<std::ptrdiff_t>(eviction_generator_() % cache_capacity)));
        }
        return cache_.emplace(time, std::move(made)).first->second;
    }

    mutable std::mutex mutex_;
    mutable std::map<double, Marginal> cache_;
    mutable std::minstd_rand eviction_generator_;
};

/// The surface's own local vol, with times as in BlackVolTermStructure. Give it to the process, which would
/// otherwise take differences of Black vols. Past the horizon, local vol is extrapolated flat in time.
class LocalVolTermStructure : public detail::SurfaceTermStructure<QuantLib::LocalVolTermStructure> {
  public:
    LocalVolTermStructure(Surface surface, const QuantLib::Date &reference_date,
                          const QuantLib::DayCounter &day_counter = QuantLib::Actual365Fixed(),
                          const QuantLib::Calendar &calendar = QuantLib::Calendar())
        : SurfaceTermStructure(std::move(surface), reference_date, day_counter, calendar) {}

  protected:
    QuantLib::Volatility localVolImpl(QuantLib::Time time, QuantLib::Real price) const override {
        return detail::with_quantlib_errors(
            [&] { return surface().local_vol(capped_at_horizon(time), price); });
    }
};

} // namespace rnm::quantlib

#undef RNM_OVERRIDE_SMILES

#endif
