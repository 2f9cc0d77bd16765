// QuantLib adapters: an rnm marginal as a SmileSection, and a surface as a vol term structure, a
// Black-Scholes process or a finite-difference engine. They throw QuantLib::Error.
// SPDX-License-Identifier: MIT OR Apache-2.0
#ifndef RNM_QUANTLIB_HPP
#define RNM_QUANTLIB_HPP

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <iterator>
#include <map>
#include <mutex>
#include <ql/errors.hpp>
#include <ql/exercise.hpp>
#include <ql/instruments/barrieroption.hpp>
#include <ql/instruments/payoffs.hpp>
#include <ql/math/comparison.hpp>
#include <ql/methods/finitedifferences/tridiagonaloperator.hpp>
#include <ql/processes/blackscholesprocess.hpp>
#include <ql/quotes/simplequote.hpp>
#include <ql/termstructures/volatility/equityfx/blackvoltermstructure.hpp>
#include <ql/termstructures/volatility/equityfx/localvoltermstructure.hpp>
#include <ql/termstructures/volatility/smilesection.hpp>
#include <ql/termstructures/yieldtermstructure.hpp>
#include <ql/time/daycounters/actual365fixed.hpp>
#include <ql/version.hpp>
#include <random>
#include <utility>
#include <vector>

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
    template <class... Arguments>
    explicit SurfaceTermStructure(Surface surface, const Arguments &...base_arguments)
        : Base(base_arguments...), surface_(std::move(surface)),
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

/// The same for vols, which have every strike.
template <class Base> class SurfaceVols : public SurfaceTermStructure<Base> {
  public:
    SurfaceVols(Surface surface, const QuantLib::Date &reference_date,
                const QuantLib::DayCounter &day_counter, const QuantLib::Calendar &calendar)
        : SurfaceTermStructure<Base>(std::move(surface), reference_date, calendar, QuantLib::Following,
                                     day_counter) {}

    QuantLib::Real minStrike() const override { return 0.0; }
    QuantLib::Real maxStrike() const override { return QL_MAX_REAL; }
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
class BlackVolTermStructure : public detail::SurfaceVols<QuantLib::BlackVolatilityTermStructure> {
  public:
    BlackVolTermStructure(Surface surface, const QuantLib::Date &reference_date,
                          const QuantLib::DayCounter &day_counter = QuantLib::Actual365Fixed(),
                          const QuantLib::Calendar &calendar = QuantLib::Calendar())
        : SurfaceVols(std::move(surface), reference_date, day_counter, calendar) {}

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
class LocalVolTermStructure : public detail::SurfaceVols<QuantLib::LocalVolTermStructure> {
  public:
    LocalVolTermStructure(Surface surface, const QuantLib::Date &reference_date,
                          const QuantLib::DayCounter &day_counter = QuantLib::Actual365Fixed(),
                          const QuantLib::Calendar &calendar = QuantLib::Calendar())
        : SurfaceVols(std::move(surface), reference_date, day_counter, calendar) {}

  protected:
    QuantLib::Volatility localVolImpl(QuantLib::Time time, QuantLib::Real price) const override {
        return detail::with_quantlib_errors(
            [&] { return surface().local_vol(capped_at_horizon(time), price); });
    }
};

namespace detail {

/// Jumps in time are located to 0.03 seconds, in years: far under any quote's precision in time, and far over
/// the rounding error of a century.
inline constexpr double jump_width = 1e-9;

/// A surface's forwards and discounts. Their logarithms are linear in time between quoted maturities and
/// ex-dates, so a table of those times is exact, and saves making a marginal for each look-up.
class Carry {
  public:
    explicit Carry(const Surface &surface) : knots_{knot(surface, 0.0)} {
        std::vector<double> ends = surface.maturities();
        ends.push_back(surface.horizon());
        for (const double end : ends) {
            if (end > knots_.back().time) {
                extend_to(surface, knot(surface, end));
            }
        }
    }

    double forward(double time) const { return interpolate(&Knot::forward, time); }
    double discount(double time) const { return interpolate(&Knot::discount, time); }
    /// For each cash dividend, a time just before it, mapped to a time just after.
    const std::map<double, double> &ex_dates() const noexcept { return ex_dates_; }

  private:
    struct Knot {
        double time, forward, discount;
    };

    static Knot knot(const Surface &surface, double time) {
        const Marginal marginal = surface.marginal(time);
        return {time, marginal.forward(), marginal.discount()};
    }
    static double log_linear(double Knot::*field, const Knot &early, const Knot &late, double time) {
        return early.*field *
               std::pow(late.*field / early.*field, (time - early.time) / (late.time - early.time));
    }

    /// Finds the ex-dates by splitting each interval whose forward is not log-linear. The split is at an
    /// irrational fraction, where equal dividends on its two sides cannot cancel. The tolerance is some
    /// thousands of rounding errors.
    void extend_to(const Surface &surface, const Knot &late) {
        const Knot early = knots_.back();
        const Knot probe = knot(surface, early.time + (late.time - early.time) / std::sqrt(5.0));
        if (std::abs(log_linear(&Knot::forward, early, late, probe.time) / probe.forward - 1) > 1e-12) {
            if (late.time - early.time > jump_width) {
                extend_to(surface, probe);
                extend_to(surface, late);
                return;
            }
            ex_dates_.emplace(early.time, late.time);
            knots_.push_back({std::nextafter(early.time, late.time), late.forward, early.discount});
        }
        knots_.push_back(late);
    }

    /// Past the horizon, the zero rates are flat.
    double interpolate(double Knot::*field, double time) const {
        const auto late = std::partition_point(knots_.begin() + 1, knots_.end(),
                                               [&](const Knot &at) { return at.time < time; });
        return late == knots_.end() ? log_linear(field, knots_.front(), knots_.back(), time)
                                    : log_linear(field, *(late - 1), *late, time);
    }

    std::vector<Knot> knots_;
    std::map<double, double> ex_dates_;
};

/// The rate curve, or the dividend curve that gives the surface's forwards with it.
class Curve : public SurfaceTermStructure<QuantLib::YieldTermStructure> {
  public:
    enum class Kind : std::uint8_t { rates, dividends };

    Curve(Kind kind, Surface surface, Carry carry, const QuantLib::Date &reference_date,
          const QuantLib::DayCounter &day_counter)
        : SurfaceTermStructure(std::move(surface), reference_date, QuantLib::Calendar(), day_counter),
          kind_(kind), carry_(std::move(carry)) {}

  protected:
    QuantLib::DiscountFactor discountImpl(QuantLib::Time time) const override {
        return carry_.discount(time) *
               (kind_ == Kind::rates ? 1.0 : carry_.forward(time) / carry_.forward(0.0));
    }

  private:
    Kind kind_;
    Carry carry_;
};

/// What an option pays, and when. Times are in years.
struct Contract {
    const QuantLib::StrikedTypePayoff &payoff;
    /// For an American option the first and the last, and otherwise all.
    std::vector<double> exercise_times;
    bool is_american;
    /// The option ends, and pays the rebate, when the price leaves this range.
    double lower_barrier = 0.0, upper_barrier = QL_MAX_REAL, rebate = 0.0;
    /// Added to the payoff at expiry.
    double cash = 0.0;
};

/// Solves ∂U/∂t + ½ σ² x² ∂²U/∂x² = 0, where x is the price divided by its forward, σ the local vol, and U
/// the option's value discounted to today. In x the equation has no drift, so between ex-dates forwards and
/// put-call parity are exact on any mesh.
class Solver {
  public:
    Solver(Surface surface, const QuantLib::Date &reference_date, QuantLib::DayCounter day_counter,
           std::size_t time_steps, std::size_t mesh_points)
        : surface_(std::move(surface)), carry_(with_quantlib_errors([&] { return Carry(surface_); })),
          reference_date_(reference_date), day_counter_(std::move(day_counter)), time_steps_(time_steps),
          mesh_points_(mesh_points) {
        QL_REQUIRE(time_steps >= 1, "an engine needs at least 1 time step");
        QL_REQUIRE(mesh_points >= 5, "an engine needs at least 5 mesh points: 2 on each side of the spot");
    }

    double spot() const { return carry_.forward(0.0); }

    Contract contract(const QuantLib::Option::arguments &option) const {
        const auto *payoff = dynamic_cast<const QuantLib::StrikedTypePayoff *>(option.payoff.get());
        QL_REQUIRE(payoff != nullptr, "the payoff has no strike");
        const auto *early = dynamic_cast<const QuantLib::EarlyExercise *>(option.exercise.get());
        QL_REQUIRE(early == nullptr || !early->payoffAtExpiry(),
                   "early exercise must pay at once, not at expiry");
        std::vector<double> times;
        for (const QuantLib::Date &date : option.exercise->dates()) {
            times.push_back(day_counter_.yearFraction(reference_date_, date));
        }
        const double horizon = surface_.horizon();
        QL_REQUIRE(times.back() > 0.0,
                   "the option must expire after the reference date, " << reference_date_);
        QL_REQUIRE(times.back() <= horizon || QuantLib::close_enough(times.back(), horizon),
                   "the option expires in " << times.back() << " years, past the surface's horizon of "
                                            << horizon << ": extend it with set_horizon");
        times.back() = (std::min)(times.back(), horizon);
        return {*payoff, std::move(times), option.exercise->type() == QuantLib::Exercise::American};
    }

    double solve(const Contract &contract) const {
        return with_quantlib_errors([&] {
            const std::vector<double> mesh = make_mesh(contract.exercise_times.back());
            const std::vector<double> times = make_times(contract);
            QuantLib::Array values = final_values(contract, mesh);
            std::vector<double> vols(mesh.size());
            for (std::size_t step = times.size() - 1; step > 0; step--) {
                const double late = times[step], early = times[step - 1], middle = (early + late) / 2;
                if (const auto ex_date = carry_.ex_dates().find(early); ex_date != carry_.ex_dates().end()) {
                    values = before_dividend(mesh, values, early, ex_date->second);
                    // A step of no length applies the barriers and the exercise.
                    values = roll_back(contract, mesh, vols, values, early, early);
                    continue;
                }
                const double forward = carry_.forward(middle);
                std::transform(mesh.begin(), mesh.end(), vols.begin(), [&](double x) { return forward * x; });
                surface_.local_vol(middle, vols, vols);
                // Richardson extrapolation of implicit Euler is of second order, and unlike Crank-Nicolson
                // does not oscillate at a kink or under the high local vols of a tail.
                const QuantLib::Array whole = roll_back(contract, mesh, vols, values, late, early);
                values = roll_back(contract, mesh, vols, values, late, middle);
                values = 2.0 * roll_back(contract, mesh, vols, values, middle, early) - whole;
                exercise(contract, mesh, early, values);
            }
            return values[static_cast<std::size_t>(std::find(mesh.begin(), mesh.end(), 1.0) - mesh.begin())];
        });
    }

  private:
    /// The probability beyond each end of the mesh. On three S&P 500 chains, errors start to show at 1e-3.
    static constexpr double tail_mass = 1e-6;

    /// Values of x from one far quantile at expiry to the other, which include 1. No earlier marginal is more
    /// dispersed. As in Tavella and Randall, ln x = scale · sinh(u) with u evenly spaced.
    std::vector<double> make_mesh(double expiry) const {
        // Stopping x at a floor changes a price by less than that fraction of the forward. On three S&P 500
        // chains, the error is about least for a scale of half the at-the-money call.
        const double least_x = 1e-6;
        const Marginal marginal = surface_.marginal(expiry);
        const double forward = marginal.forward();
        const double scale =
            (std::max)(marginal.call(forward) / (marginal.discount() * forward) / 2, least_x);
        const auto u_of = [&](double price) {
            return std::asinh(std::log(std::clamp(price / forward, least_x, 1 / least_x)) / scale);
        };
        // The bounds of 1 keep the mesh open for a marginal that is nearly a point mass.
        const double low = (std::min)(u_of(marginal.quantile(tail_mass)), -1.0);
        const double high = (std::max)(u_of(marginal.inverse_sf(tail_mass)), 1.0);
        const auto intervals = static_cast<double>(mesh_points_ - 1);
        const double spacing = (high - low) / intervals;
        const double below = std::clamp(std::round(-low / spacing), 2.0, intervals - 2);
        std::vector<double> mesh(mesh_points_);
        for (std::size_t i = 0; i < mesh.size(); i++) {
            mesh[i] = std::exp(scale * std::sinh((static_cast<double>(i) - below) * spacing));
        }
        return mesh;
    }

    /// Steps are shortest today, when the local vol's skew is steepest, and at expiry, when the payoff has a
    /// kink. More are added so that none spans an exercise date or a jump of the forward or the local vol.
    std::vector<double> make_times(const Contract &contract) const {
        const double expiry = contract.exercise_times.back();
        std::vector<double> times = surface_.maturities();
        for (const auto &[before, after] : carry_.ex_dates()) {
            times.insert(times.end(), {before, after});
        }
        times.insert(times.end(), contract.exercise_times.begin(), contract.exercise_times.end());
        for (std::size_t step = 0; step < time_steps_; step++) {
            const double angle =
                std::acos(-1.0) * static_cast<double>(step) / static_cast<double>(time_steps_);
            times.push_back(expiry * (1 - std::cos(angle)) / 2);
        }
        // Six hours is shorter than a trading session, so every session or night with its own time weight
        // holds a sample.
        const double interval = 0.25 / 365;
        Sample early = sample(jump_width);
        while (early.time < expiry) {
            const Sample late = sample((std::min)(early.time + interval, expiry));
            add_vol_jumps(early, late, times);
            early = late;
        }
        times.erase(std::remove_if(times.begin(), times.end(),
                                   [&](double time) { return time < 0 || time > expiry; }),
                    times.end());
        std::sort(times.begin(), times.end());
        times.erase(std::unique(times.begin(), times.end()), times.end());
        return times;
    }

    /// The local vol at the forward.
    struct Sample {
        double time, vol;
    };
    Sample sample(double time) const { return {time, surface_.local_vol(time, carry_.forward(time))}; }

    /// Finds the ends of time weights by bisection. Missing a jump of 2% in vol changes the variance of one
    /// step by at most as much.
    void add_vol_jumps(const Sample &early, const Sample &late, std::vector<double> &times) const {
        if (std::abs(late.vol - early.vol) <= 0.02 * early.vol) {
            return;
        }
        if (late.time - early.time <= jump_width) {
            times.push_back(early.time);
            return;
        }
        const Sample middle = sample((early.time + late.time) / 2);
        add_vol_jumps(early, middle, times);
        add_vol_jumps(middle, late, times);
    }

    /// The payoff, averaged over a cell around each point, so that the error does not depend on where the
    /// strike falls. The average is exact for a payoff that is linear on each side of the strike.
    QuantLib::Array final_values(const Contract &contract, const std::vector<double> &mesh) const {
        const double expiry = contract.exercise_times.back(), forward = carry_.forward(expiry);
        const QuantLib::StrikedTypePayoff &payoff = contract.payoff;
        QuantLib::Array values(mesh.size());
        for (std::size_t i = 0; i < mesh.size(); i++) {
            const bool is_end = i == 0 || i + 1 == mesh.size();
            const double price = forward * mesh[i], strike = payoff.strike();
            const double radius = is_end ? 0.0 : (std::min)(forward * (mesh[i + 1] - mesh[i - 1]) / 4, price);
            double average = payoff(price);
            if (std::abs(price - strike) < radius) {
                const double low = price - radius, high = price + radius;
                average = ((strike - low) * payoff((low + strike) / 2) +
                           (high - strike) * payoff((strike + high) / 2)) /
                          (high - low);
            }
            const bool is_out = price <= contract.lower_barrier || price >= contract.upper_barrier;
            values[i] = carry_.discount(expiry) * (is_out ? contract.rebate : average + contract.cash);
        }
        return values;
    }

    /// The total vol steps up at an ex-date, which the local vol leaves out. So x jumps to the same quantile
    /// of the marginal just after, and the stock drops by about the cash amount.
    QuantLib::Array before_dividend(const std::vector<double> &mesh, const QuantLib::Array &values,
                                    double before, double after) const {
        const Marginal cum = surface_.marginal(before), ex = surface_.marginal(after);
        QuantLib::Array earlier(mesh.size());
        for (std::size_t i = 0; i < mesh.size(); i++) {
            const double level = std::clamp(cum.cdf(cum.forward() * mesh[i]), tail_mass, 1 - tail_mass);
            const double from = cum.quantile(level) / cum.forward(), to = ex.quantile(level) / ex.forward();
            const double x = from > 0 ? mesh[i] * to / from : mesh[i];
            const auto j = static_cast<std::size_t>(std::lower_bound(mesh.begin() + 1, mesh.end() - 1, x) -
                                                    mesh.begin());
            earlier[i] = values[j] + (values[j] - values[j - 1]) * (x - mesh[j]) / (mesh[j] - mesh[j - 1]);
        }
        return earlier;
    }

    /// One step of implicit Euler. The value is linear in x at the two ends of the mesh, and so stays put.
    QuantLib::Array roll_back(const Contract &contract, const std::vector<double> &mesh,
                              const std::vector<double> &vols, QuantLib::Array values, double late,
                              double early) const {
        const double forward = carry_.forward(early), rebate = contract.rebate * carry_.discount(early);
        const double lower = contract.lower_barrier / forward, upper = contract.upper_barrier / forward;
        auto matrix = QuantLib::TridiagonalOperator::identity(mesh.size());
        for (std::size_t i = 0; i < mesh.size(); i++) {
            const double x = mesh[i];
            if (x <= lower || x >= upper) {
                values[i] = rebate;
            } else if (i > 0 && i + 1 < mesh.size()) {
                // A neighbour beyond a barrier holds the rebate, and stands for the barrier itself.
                const double below = (std::max)(mesh[i - 1], lower), above = (std::min)(mesh[i + 1], upper);
                const double weight = (late - early) * vols[i] * vols[i] * x * x / (above - below);
                const double down = weight / (x - below), up = weight / (above - x);
                matrix.setMidRow(i, -down, 1 + down + up, -up);
            }
        }
        matrix.solveFor(values, values);
        exercise(contract, mesh, early, values);
        return values;
    }

    void exercise(const Contract &contract, const std::vector<double> &mesh, double time,
                  QuantLib::Array &values) const {
        const std::vector<double> &times = contract.exercise_times;
        if (contract.is_american ? time >= times.front()
                                 : std::binary_search(times.begin(), times.end(), time)) {
            const double forward = carry_.forward(time), discount = carry_.discount(time);
            for (std::size_t i = 0; i < mesh.size(); i++) {
                values[i] = (std::max)(values[i], discount * contract.payoff(forward * mesh[i]));
            }
        }
    }

    Surface surface_;
    Carry carry_;
    QuantLib::Date reference_date_;
    QuantLib::DayCounter day_counter_;
    std::size_t time_steps_, mesh_points_;
};

class VanillaEngine : public QuantLib::OneAssetOption::engine {
  public:
    explicit VanillaEngine(Solver solver) : solver_(std::move(solver)) {}

    void calculate() const override { results_.value = solver_.solve(solver_.contract(arguments_)); }

  private:
    Solver solver_;
};

class BarrierEngine : public QuantLib::BarrierOption::engine {
  public:
    explicit BarrierEngine(Solver solver) : solver_(std::move(solver)) {}

    void calculate() const override {
        using QuantLib::Barrier;
        QL_REQUIRE(arguments_.exercise->type() == QuantLib::Exercise::European,
                   "a barrier option must be European");
        const Barrier::Type type = arguments_.barrierType;
        const bool is_down = type == Barrier::DownIn || type == Barrier::DownOut;
        QL_REQUIRE(is_down ? arguments_.barrier < solver_.spot() : arguments_.barrier > solver_.spot(),
                   "the spot, " << solver_.spot() << ", has touched the barrier, " << arguments_.barrier);
        const Contract vanilla = solver_.contract(arguments_);
        Contract knock_out = vanilla;
        (is_down ? knock_out.lower_barrier : knock_out.upper_barrier) = arguments_.barrier;
        if (type == Barrier::DownOut || type == Barrier::UpOut) {
            knock_out.rebate = arguments_.rebate;
            results_.value = solver_.solve(knock_out);
        } else {
            // If the barrier is never touched, a knock-in pays its rebate at expiry in place of the payoff.
            knock_out.cash = -arguments_.rebate;
            results_.value = solver_.solve(vanilla) - solver_.solve(knock_out);
        }
    }

  private:
    Solver solver_;
};

} // namespace detail

/// The surface as a process: its spot, implied vols and local vol, and the rate and dividend curves that give
/// its discounts and forwards at every time. A cash dividend is a step in the dividend curve, so do not also
/// give it to an instrument or an engine. Past the horizon, both curves are extrapolated at flat zero rates.
inline QuantLib::ext::shared_ptr<QuantLib::GeneralizedBlackScholesProcess>
black_scholes_process(const Surface &surface, const QuantLib::Date &reference_date,
                      const QuantLib::DayCounter &day_counter = QuantLib::Actual365Fixed()) {
    using detail::Curve;
    using QuantLib::Handle;
    const detail::Carry carry = detail::with_quantlib_errors([&] { return detail::Carry(surface); });
    const auto curve = [&](Curve::Kind kind) {
        return Handle<QuantLib::YieldTermStructure>(
            QuantLib::ext::make_shared<Curve>(kind, surface, carry, reference_date, day_counter));
    };
    return QuantLib::ext::make_shared<QuantLib::GeneralizedBlackScholesProcess>(
        Handle<QuantLib::Quote>(QuantLib::ext::make_shared<QuantLib::SimpleQuote>(carry.forward(0.0))),
        curve(Curve::Kind::dividends), curve(Curve::Kind::rates),
        Handle<QuantLib::BlackVolTermStructure>(
            QuantLib::ext::make_shared<BlackVolTermStructure>(surface, reference_date, day_counter)),
        Handle<QuantLib::LocalVolTermStructure>(
            QuantLib::ext::make_shared<LocalVolTermStructure>(surface, reference_date, day_counter)));
}

/// A finite-difference engine for a European, American or Bermudan VanillaOption, under the local vol of
/// black_scholes_process. Its mesh spans the surface's quantiles, so it holds a fat tail. It gives only the
/// value: take Greeks from engines on the surface's scenarios. On three S&P 500 chains, refining the default
/// grid moves European prices by at most 0.2 basis points of the forward.
inline QuantLib::ext::shared_ptr<QuantLib::PricingEngine>
fd_vanilla_engine(const Surface &surface, const QuantLib::Date &reference_date, std::size_t time_steps = 200,
                  std::size_t mesh_points = 400,
                  const QuantLib::DayCounter &day_counter = QuantLib::Actual365Fixed()) {
    return QuantLib::ext::make_shared<detail::VanillaEngine>(
        detail::Solver(surface, reference_date, day_counter, time_steps, mesh_points));
}

/// The same for a European BarrierOption, monitored continuously. As in QuantLib, a knock-out pays its rebate
/// when the barrier is touched, and a knock-in at expiry.
inline QuantLib::ext::shared_ptr<QuantLib::PricingEngine>
fd_barrier_engine(const Surface &surface, const QuantLib::Date &reference_date, std::size_t time_steps = 200,
                  std::size_t mesh_points = 400,
                  const QuantLib::DayCounter &day_counter = QuantLib::Actual365Fixed()) {
    return QuantLib::ext::make_shared<detail::BarrierEngine>(
        detail::Solver(surface, reference_date, day_counter, time_steps, mesh_points));
}

} // namespace rnm::quantlib

#undef RNM_OVERRIDE_SMILES

#endif
