// rnm for C++17: a header-only wrapper of rnm.h, which documents each function, constant and column.
// SPDX-License-Identifier: MIT OR Apache-2.0
//
//     rnm::Builder builder;
//     builder.set_rates(100, 0.03, 0.01).add_vols(0.5, {90, 100, 110}, {0.22, 0.20, 0.19});
//     const rnm::Marginal marginal = builder.build().marginal(0.5);
//     const double median = marginal.quantile(0.5);
//
//     const rnm::Surface surface = rnm::Reader().read_file("chain.csv").fit();
//     const double low = surface.marginal("2026-03-20").quantile(0.05);
//
// A Marginal is the distribution of the underlying at one maturity, and a Surface holds those of all
// maturities. Each method wraps the C function of that name: Marginal::cdf is rnm_marginal_cdf. Failures
// throw rnm::Error.
//
// Surfaces, marginals and paths are immutable: copies share one handle, and any number of threads may use it.
// No version changes the members of a struct, so structured bindings stay valid. A column that is added to a
// C table gets its own method.
#ifndef RNM_HPP
#define RNM_HPP

#if __cplusplus < 201703L && (!defined(_MSVC_LANG) || _MSVC_LANG < 201703L)
#error "rnm.hpp needs C++17: pass -std=c++17, or set CMAKE_CXX_STANDARD to 17"
#endif

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <fstream>
#include <initializer_list>
#include <iterator>
#include <limits>
#include <locale>
#include <memory>
#include <optional>
#include <random>
#include <sstream>
#include <stdexcept>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>
#include <variant>
#include <vector>

#include "rnm.h"

namespace rnm {

/// Why a call failed. `missing_fact` means that the input lacks something, such as the date of its quotes.
enum class Cause : std::int32_t {
    other = RNM_CAUSE_OTHER,
    bad_value = RNM_CAUSE_BAD_VALUE,
    no_forward = RNM_CAUSE_NO_FORWARD,
    no_quotes = RNM_CAUSE_NO_QUOTES,
    conflict = RNM_CAUSE_CONFLICT,
    arbitrage = RNM_CAUSE_ARBITRAGE,
    limit = RNM_CAUSE_LIMIT,
    numerical = RNM_CAUSE_NUMERICAL,
    layout = RNM_CAUSE_LAYOUT,
    ambiguous = RNM_CAUSE_AMBIGUOUS,
    missing_fact = RNM_CAUSE_MISSING_FACT,
    expired = RNM_CAUSE_EXPIRED,
};

namespace detail {
inline void check(rnm_status status);
} // namespace detail

/// A failed call. what() names the maturity, the strike and the cause.
class Error : public std::runtime_error {
  public:
    Error(rnm_status status, const std::string &message) : std::runtime_error(message), status_(status) {}
    rnm_status status() const noexcept { return status_; }
    const char *status_name() const noexcept { return rnm_status_name(status_); }
    Cause cause() const noexcept { return cause_; }
    std::optional<double> maturity() const noexcept { return maturity_; }
    std::optional<double> strike() const noexcept { return strike_; }
    /// The line of a file or the row of a table, and the column. Both count from 1.
    std::optional<std::uint64_t> line() const noexcept { return line_; }
    std::optional<std::size_t> column() const noexcept { return column_; }

  private:
    friend void detail::check(rnm_status status);

    /// This thread's last failure in the C interface, which returned `status`.
    static Error last(rnm_status status) {
        char message[RNM_ERROR_CAPACITY];
        rnm_last_error(message, sizeof message);
        Error error(status, message);
        error.cause_ =
            static_cast<Cause>(last_detail<std::int32_t>(RNM_ERROR_CAUSE).value_or(RNM_CAUSE_OTHER));
        error.maturity_ = last_detail<double>(RNM_ERROR_MATURITY);
        error.strike_ = last_detail<double>(RNM_ERROR_STRIKE);
        error.line_ = last_detail<std::uint64_t>(RNM_ERROR_LINE);
        error.column_ = last_detail<std::size_t>(RNM_ERROR_COLUMN);
        return error;
    }
    template <class Number> static std::optional<Number> last_detail(std::int32_t what) {
        const double value = rnm_last_error_detail(what);
        return std::isnan(value) ? std::nullopt : std::optional<Number>(static_cast<Number>(value));
    }

    rnm_status status_;
    Cause cause_ = Cause::other;
    std::optional<double> maturity_, strike_;
    std::optional<std::uint64_t> line_;
    std::optional<std::size_t> column_;
};

/// A non-owning view of any contiguous range: a vector, an array, a span, or a pointer and a size. Use it
/// only as an argument.
template <class T> class View {
  public:
    View(T *data, std::size_t size) noexcept : data_(data), size_(size) {}
    template <
        class Range,
        std::enable_if_t<std::is_convertible_v<decltype(std::data(std::declval<Range &>())), T *>, int> = 0>
    View(Range &&range) : View(std::data(range), static_cast<std::size_t>(std::size(range))) {}
    template <class U = T, std::enable_if_t<std::is_const_v<U>, int> = 0>
    View(std::initializer_list<std::remove_const_t<T>> values) noexcept
        : View(values.begin(), values.size()) {}

    T *data() const noexcept { return data_; }
    std::size_t size() const noexcept { return size_; }

  private:
    T *data_;
    std::size_t size_;
};

using Input = View<const double>;
using Output = View<double>;

enum class OptionKind : std::int32_t { call = RNM_CALL, put = RNM_PUT };
enum class Exercise : std::int32_t { european = RNM_EUROPEAN, american = RNM_AMERICAN };
enum class Instrument : std::int32_t { call = RNM_CALL, put = RNM_PUT, asset = RNM_ASSET, bond = RNM_BOND };

enum class Payoff : std::int32_t {
    call = RNM_CALL,
    put = RNM_PUT,
    digital_call = RNM_DIGITAL_CALL,
    digital_put = RNM_DIGITAL_PUT,
};

enum class Greek : std::int32_t {
    price = RNM_PRICE,
    delta = RNM_DELTA,
    gamma = RNM_GAMMA,
    vega = RNM_VEGA,
    theta = RNM_THETA,
};

/// Flags that combine with |.
enum class DeltaConvention : std::int32_t {
    forward = 0,
    spot = RNM_SPOT_DELTA,
    premium_adjusted = RNM_PREMIUM_ADJUSTED,
    delta_neutral = RNM_DELTA_NEUTRAL,
    broker_butterfly = RNM_BROKER_BUTTERFLY,
};

constexpr DeltaConvention operator|(DeltaConvention left, DeltaConvention right) noexcept {
    return static_cast<DeltaConvention>(static_cast<std::int32_t>(left) | static_cast<std::int32_t>(right));
}

enum class ArbitrageKind : std::int32_t {
    below_intrinsic = RNM_ARBITRAGE_BELOW_INTRINSIC,
    above_bound = RNM_ARBITRAGE_ABOVE_BOUND,
    parity = RNM_ARBITRAGE_PARITY,
    spread = RNM_ARBITRAGE_SPREAD,
    butterfly = RNM_ARBITRAGE_BUTTERFLY,
    calendar = RNM_ARBITRAGE_CALENDAR,
};

/// How a fit used a quote or a maturity. `upper_bound` is a quote with no bid, which only caps the price.
enum class Usage : std::int32_t {
    used = RNM_USAGE_USED,
    upper_bound = RNM_USAGE_UPPER_BOUND,
    outlier = RNM_USAGE_OUTLIER,
    in_the_money = RNM_USAGE_IN_THE_MONEY,
    no_ask = RNM_USAGE_NO_ASK,
    crossed = RNM_USAGE_CROSSED,
    duplicate = RNM_USAGE_DUPLICATE,
    out_of_bounds = RNM_USAGE_OUT_OF_BOUNDS,
    left_out = RNM_USAGE_LEFT_OUT,
};

/// Where a forward came from. `borrowed` means interpolated from the neighbouring maturities. `zero_rate`
/// means that the quotes did not determine the discount factor, so a rate of 0 was assumed.
enum class ForwardSource : std::int32_t {
    given = RNM_FORWARD_GIVEN,
    parity = RNM_FORWARD_PARITY,
    borrowed = RNM_FORWARD_BORROWED,
    zero_rate = RNM_FORWARD_ZERO_RATE,
};

/// `quotes_missed`: many fitted prices lie outside their bid-ask spreads.
/// `maturity_overruled`: the maturity contradicts the others, and was interpolated from them.
/// `maturity_compromised`: two maturities had calendar arbitrage, and both were adjusted.
/// `doubtful_rate`, `doubtful_forward`: the value is implausible or poorly determined.
/// `scenario_limited`: a scenario's vols were adjusted to avoid arbitrage.
/// `quotes_contradict`: a call and a put at one strike break put-call parity, where strikes are sparse.
/// `peak_unresolved`: the density has a peak much narrower than the gap between strikes.
/// `event_not_inferred`: the variance of an event could not be inferred, so it gets none.
enum class WarningKind : std::int32_t {
    quotes_missed = RNM_WARNING_QUOTES_MISSED,
    quotes_discarded = RNM_WARNING_QUOTES_DISCARDED,
    quotes_noisy = RNM_WARNING_QUOTES_NOISY,
    few_quotes = RNM_WARNING_FEW_QUOTES,
    maturity_left_out = RNM_WARNING_MATURITY_LEFT_OUT,
    maturity_overruled = RNM_WARNING_MATURITY_OVERRULED,
    maturity_compromised = RNM_WARNING_MATURITY_COMPROMISED,
    doubtful_rate = RNM_WARNING_DOUBTFUL_RATE,
    doubtful_forward = RNM_WARNING_DOUBTFUL_FORWARD,
    not_converged = RNM_WARNING_NOT_CONVERGED,
    scenario_limited = RNM_WARNING_SCENARIO_LIMITED,
    quotes_contradict = RNM_WARNING_QUOTES_CONTRADICT,
    peak_unresolved = RNM_WARNING_PEAK_UNRESOLVED,
    event_not_inferred = RNM_WARNING_EVENT_NOT_INFERRED,
};

/// After a serious warning, a distribution may be badly wrong.
enum class Severity : std::int32_t { minor = RNM_SEVERITY_MINOR, serious = RNM_SEVERITY_SERIOUS };

// The rows of the C tables. Their fields are in the order of the columns.

/// An interval of constant density.
struct Piece {
    double lower, upper, density;
};

/// A point mass.
struct Atom {
    double location, mass;
};

/// A power-law tail with exponent `index`, which starts at the price `anchor` and has probability `mass`.
struct Tail {
    double anchor, mass, scale, index;
};

struct LogReturn {
    double mean, variance, skewness, kurtosis;
};

struct WingSlopes {
    double left, right;
};

/// An arbitrage in the quotes. `size` is what its portfolio earns today, in currency.
struct Violation {
    ArbitrageKind kind;
    double maturity, strike, size;
};

struct Leg {
    std::size_t violation;
    Instrument instrument;
    double maturity, strike, quantity, price;
};

/// Every arbitrage, and the legs of the portfolios that earn them.
struct Violations {
    std::vector<Violation> list;
    std::vector<Leg> legs;
};

/// An independent check of a surface: repricing, total mass, mean, density and calendar arbitrage. `holds` is
/// true if all pass. The counts describe the construction; see RNM_CERTIFICATE_ in rnm.h.
struct Certificate {
    bool holds;
    double repricing_error, repricing_error_maturity, repricing_error_strike;
    double mass_error, mass_error_maturity;
    double mean_error, mean_error_maturity;
    double least_density, least_density_maturity, least_density_strike;
    double least_calendar_slack, least_calendar_slack_maturity, least_calendar_slack_strike;
    std::size_t three_piece_intervals, virtual_nodes, atoms;
    std::size_t bounded_tails, plain_tails, anchored_tails, pooled_tails;
};

/// A quote and its fitted `price`. `inside` is true if that lies within the bid-ask spread.
struct QuoteFit {
    double maturity, strike;
    OptionKind kind;
    double bid, ask, price;
    bool inside;
    Usage usage;
    double bid_vol, ask_vol;
};

/// `share_inside` is the fraction of quotes fitted within their spreads. `worst_miss` is the largest distance
/// outside a spread, in currency, and `worst_strike` is where it occurs.
struct MaturityFit {
    double maturity, forward, discount;
    ForwardSource forward_source;
    Usage usage;
    std::size_t quotes;
    double share_inside, worst_miss, worst_strike;
};

/// A sign that a surface may be unreliable. The maturity is NaN if it concerns the whole surface.
struct Warning {
    WarningKind kind;
    double maturity, size;
    std::string message;
};

/// An event, such as earnings. The implied move is the standard deviation of its log return. The vols are at
/// the money, to the first quoted maturity that includes it, with and without the events up to then.
struct Event {
    double start, end, implied_move, maturity, atm_vol, ex_event_vol;
};

/// How the Bass model behind Paths converged between two maturities.
struct Calibration {
    double start, end;
    std::size_t iterations;
    double residual;
};

/// An error band.
struct Band {
    double low, high;
};

/// q01 to q99 are quantiles of the price. `share_inside` is as in MaturityFit.
struct Summary {
    double maturity, forward, discount, atm_vol;
    double q01, q05, q50, q95, q99;
    double variance_swap_vol, share_inside;
};

/// The labels of a maturity, such as "2026-03-20", "SPXW", "2026-03-20T16:00:00-04:00" and "SPXW 2026-03-20".
/// All but the name may be empty.
struct Labels {
    std::string date, root, time, name;
};

/// A move of the market, for Surface::scenario. It starts as no move, and each method returns a changed copy.
class Scenario {
  public:
    /// Relative: 0.01 is a rise of 1%.
    [[nodiscard]] Scenario spot(double move) const { return with(&Scenario::spot_, move); }
    /// The skew-stickiness ratio: 0, the default, is sticky moneyness, and 1 is sticky strike.
    [[nodiscard]] Scenario ssr(double ratio) const { return with(&Scenario::ssr_, ratio); }
    [[nodiscard]] Scenario rate(double shift) const { return with(&Scenario::rate_, shift); }
    [[nodiscard]] Scenario dividend_yield(double shift) const { return with(&Scenario::yield_, shift); }
    [[nodiscard]] Scenario time(double years) const { return with(&Scenario::time_, years); }
    [[nodiscard]] Scenario time(const std::string &when) const { return with(&Scenario::time_, when); }
    /// Shifts the vols from this maturity on, until the maturity of the next vols_from, which must be later.
    [[nodiscard]] Scenario vols_from(double maturity, double shift) const { return shifted(maturity, shift); }
    [[nodiscard]] Scenario vols_from(const std::string &when, double shift) const {
        return shifted(when, shift);
    }

  private:
    friend class Surface;

    /// A time in years, or a date or tenor that the surface converts to years.
    using When = std::variant<double, std::string>;

    template <class Field, class Value> Scenario with(Field Scenario::*field, const Value &value) const {
        Scenario changed = *this;
        changed.*field = Field(value);
        return changed;
    }
    Scenario shifted(When from, double shift) const {
        Scenario changed = *this;
        changed.maturities_.push_back(std::move(from));
        changed.vol_shifts_.push_back(shift);
        return changed;
    }

    double spot_ = 0, ssr_ = 0, rate_ = 0, yield_ = 0;
    When time_ = 0.0;
    std::vector<When> maturities_;
    std::vector<double> vol_shifts_;
};

/// Not part of the interface: it may change in any version.
namespace detail {

inline void check(rnm_status status) {
    if (status != RNM_OK) {
        throw Error::last(status);
    }
}

/// Returns `size`, and throws unless `other` equals it.
inline std::size_t common_size(std::size_t size, std::size_t other) {
    if (size != other) {
        throw Error(RNM_INVALID_ARGUMENT,
                    "a range has length " + std::to_string(other) + ", but needs " + std::to_string(size));
    }
    return size;
}

/// Calls a C function whose last parameter is its output, and returns that output.
template <class Result, class Function, class... Arguments>
Result result(Function function, Arguments... arguments) {
    Result out{};
    check(function(arguments..., &out));
    return out;
}

/// Calls a C function that fills an array: once for the length, and once for the values.
template <class Value, class Function, class... Arguments>
std::vector<Value> list(Function function, Arguments... arguments) {
    std::vector<Value> values(result<std::size_t>(function, arguments..., nullptr, std::size_t{0}));
    result<std::size_t>(function, arguments..., values.data(), values.size());
    return values;
}

/// The same for a null-terminated string.
template <class Function, class... Arguments> std::string text(Function function, Arguments... arguments) {
    return list<char>(function, arguments...).data();
}

/// Rejects an embedded null character, at which C would silently truncate the string.
inline const char *c_string(const std::string &text) {
    if (text.find('\0') != std::string::npos) {
        throw Error(RNM_INVALID_ARGUMENT, "a string contains a null character");
    }
    return text.c_str();
}

/// These stop a list of numbers, such as {0}, from matching the overloads for strings.
template <class Text> using IfText = std::enable_if_t<std::is_convertible_v<const Text &, std::string>, int>;
template <class Range>
using IfTexts = IfText<std::decay_t<decltype(*std::begin(std::declval<const Range &>()))>>;

template <class Function, class Handle> Labels labels(Function function, Handle *handle, double maturity) {
    const auto label = [&](std::int32_t what) { return text(function, handle, maturity, what); };
    return {label(RNM_LABEL_DATE), label(RNM_LABEL_ROOT), label(RNM_LABEL_TIME), label(RNM_LABEL_NAME)};
}

template <class Enumeration> std::string name(std::int32_t enumeration, Enumeration value) {
    return text(rnm_name, enumeration, static_cast<std::int32_t>(value));
}

/// A table value that converts to the type of the field it initialises.
struct Cell {
    double value;
    template <class Field> operator Field() const {
        return static_cast<Field>(static_cast<std::conditional_t<std::is_enum_v<Field>, int, Field>>(value));
    }
};

template <class Row, class Function, class Handle, std::int32_t... Column>
std::vector<Row> rows(Function function, Handle *handle, std::integer_sequence<std::int32_t, Column...>) {
    const std::array<std::vector<double>, sizeof...(Column)> columns{
        list<double>(function, handle, Column)...};
    std::vector<Row> table;
    table.reserve(columns[0].size());
    for (std::size_t row = 0; row < columns[0].size(); row++) {
        table.push_back(Row{Cell{std::get<Column>(columns)[row]}...});
    }
    return table;
}

template <class Row, std::int32_t LastColumn, class Function, class Handle>
std::vector<Row> table(Function function, Handle *handle) {
    return rows<Row>(function, handle, std::make_integer_sequence<std::int32_t, LastColumn + 1>());
}

/// The C table may have more columns than a Summary has fields.
inline constexpr std::int32_t summary_fields = 11;

/// Adapts rnm_surface_summary at these times to the signature of the other C table functions.
inline auto summary_at(Input times) {
    return [times](const rnm_surface *surface, std::int32_t column, double *out, std::size_t capacity,
                   std::size_t *size) {
        *size = times.size();
        return rnm_surface_summary(surface, column, times.data(), out, capacity);
    };
}

inline std::vector<std::string> lines(const std::string &joined) {
    std::vector<std::string> all;
    for (std::size_t start = 0; start < joined.size(); start += all.back().size() + 1) {
        all.push_back(joined.substr(start, joined.find('\n', start) - start));
    }
    return all;
}

} // namespace detail

/// The version of the loaded library.
inline std::string version() { return rnm_version(); }

/// The name of an enumeration value, such as "maturity_left_out". Names never change.
inline std::string name(WarningKind value) { return detail::name(RNM_NAMES_WARNING_KIND, value); }
inline std::string name(Severity value) { return detail::name(RNM_NAMES_SEVERITY, value); }
inline std::string name(Cause value) { return detail::name(RNM_NAMES_CAUSE, value); }
inline std::string name(OptionKind value) { return detail::name(RNM_NAMES_OPTION_KIND, value); }
inline std::string name(Exercise value) { return detail::name(RNM_NAMES_EXERCISE, value); }
inline std::string name(Usage value) { return detail::name(RNM_NAMES_USAGE, value); }
inline std::string name(ForwardSource value) { return detail::name(RNM_NAMES_FORWARD_SOURCE, value); }
inline std::string name(ArbitrageKind value) { return detail::name(RNM_NAMES_ARBITRAGE_KIND, value); }
inline std::string name(Instrument value) { return detail::name(RNM_NAMES_INSTRUMENT, value); }
inline std::string name(Payoff value) { return detail::name(RNM_NAMES_PAYOFF, value); }
inline std::string name(Greek value) { return detail::name(RNM_NAMES_GREEK, value); }

/// Parses a string such as "spot, premium-adjusted".
inline DeltaConvention delta_convention(const std::string &words) {
    return static_cast<DeltaConvention>(
        detail::result<std::int32_t>(rnm_delta_convention, detail::c_string(words)));
}

/// The names of the summary's columns, which start with the fields of a Summary.
inline std::vector<std::string> summary_names() {
    std::vector<std::string> names;
    names.reserve(RNM_SUMMARY_COLUMNS);
    while (names.size() < RNM_SUMMARY_COLUMNS) {
        names.push_back(detail::name(RNM_NAMES_SUMMARY_COLUMN, names.size()));
    }
    return names;
}

/// The uniform draws behind Marginal::sample.
inline void uniforms(std::uint64_t seed, std::uint64_t offset, Output out) {
    detail::check(rnm_uniforms(seed, offset, out.data(), out.size()));
}

/// The error bands of several quantities. `values` has a row for each member of an ensemble, and each row has
/// the length of `low` and `high`.
inline void band(Input values, Output low, Output high, double coverage = 0.9) {
    const std::size_t count = detail::common_size(low.size(), high.size());
    const std::size_t members = count == 0 ? 0 : values.size() / count;
    detail::common_size(members * count, values.size());
    detail::check(rnm_band(values.data(), members, count, coverage, low.data(), high.data()));
}

/// The error band of one quantity, from its value on each member of an ensemble.
inline Band band(Input values, double coverage = 0.9) {
    Band out{};
    band(values, Output(&out.low, 1), Output(&out.high, 1), coverage);
    return out;
}

// Each vectorised method has three forms: for one number, into a new vector, and into your own range, which
// may be the input.
#define RNM_BATCH(name)                                                                                \
    double name(double input) const {                                                                  \
        name(Input(&input, 1), Output(&input, 1));                                                     \
        return input;                                                                                  \
    }                                                                                                  \
    std::vector<double> name(Input input) const {                                                      \
        std::vector<double> out(input.size());                                                         \
        name(input, out);                                                                              \
        return out;                                                                                    \
    }                                                                                                  \
    std::vector<double> name(std::initializer_list<double> input) const { return name(Input(input)); } \
    void name(Input input, Output out) const {                                                         \
        detail::check(rnm_marginal_##name(get(), input.data(), out.data(),                             \
                                          detail::common_size(input.size(), out.size())));             \
    }

#define RNM_RANGE_BATCH(name)                                                                          \
    double name(double lower, double upper) const {                                                    \
        name(Input(&lower, 1), Input(&upper, 1), Output(&lower, 1));                                   \
        return lower;                                                                                  \
    }                                                                                                  \
    std::vector<double> name(Input lower, Input upper) const {                                         \
        std::vector<double> out(lower.size());                                                         \
        name(lower, upper, out);                                                                       \
        return out;                                                                                    \
    }                                                                                                  \
    std::vector<double> name(std::initializer_list<double> lower, std::initializer_list<double> upper) \
        const {                                                                                        \
        return name(Input(lower), Input(upper));                                                       \
    }                                                                                                  \
    void name(Input lower, Input upper, Output out) const {                                            \
        const std::size_t count =                                                                      \
            detail::common_size(detail::common_size(lower.size(), upper.size()), out.size());          \
        detail::check(rnm_marginal_##name(get(), lower.data(), upper.data(), out.data(), count));      \
    }

/// The risk-neutral distribution of the underlying at one maturity.
class Marginal {
  public:
    /// Takes ownership of a C handle.
    explicit Marginal(rnm_marginal *handle) : handle_(handle, rnm_marginal_free) {}
    const rnm_marginal *get() const noexcept { return handle_.get(); }

    double maturity() const { return detail::result<double>(rnm_marginal_maturity, get()); }
    double forward() const { return detail::result<double>(rnm_marginal_forward, get()); }
    double discount() const { return detail::result<double>(rnm_marginal_discount, get()); }

    RNM_BATCH(pdf)
    RNM_BATCH(smooth_pdf)
    RNM_BATCH(cdf)
    RNM_BATCH(sf)
    RNM_BATCH(quantile)
    RNM_BATCH(inverse_sf)
    RNM_BATCH(call)
    RNM_BATCH(put)
    RNM_BATCH(implied_vol)
    RNM_BATCH(digital_call)
    RNM_BATCH(digital_put)
    RNM_BATCH(left_shortfall)
    RNM_BATCH(right_shortfall)
    RNM_BATCH(moment)
    RNM_RANGE_BATCH(probability)
    RNM_RANGE_BATCH(partial_expectation)

    /// Of a European option, whatever the style of the quotes. See also Surface::american_greek.
    double greek(Payoff kind, Greek which, double strike, double ssr = 0) const {
        greek(kind, which, Input(&strike, 1), Output(&strike, 1), ssr);
        return strike;
    }
    std::vector<double> greek(Payoff kind, Greek which, Input strikes, double ssr = 0) const {
        std::vector<double> out(strikes.size());
        greek(kind, which, strikes, out, ssr);
        return out;
    }
    std::vector<double> greek(Payoff kind, Greek which, std::initializer_list<double> strikes,
                              double ssr = 0) const {
        return greek(kind, which, Input(strikes), ssr);
    }
    void greek(Payoff kind, Greek which, Input strikes, Output out, double ssr = 0) const {
        detail::check(rnm_marginal_greek(get(), static_cast<std::int32_t>(kind),
                                         static_cast<std::int32_t>(which), ssr, strikes.data(), out.data(),
                                         detail::common_size(strikes.size(), out.size())));
    }

    double delta_strike(DeltaConvention convention, double delta) const {
        delta_strike(convention, Input(&delta, 1), Output(&delta, 1));
        return delta;
    }
    std::vector<double> delta_strike(DeltaConvention convention, Input deltas) const {
        std::vector<double> out(deltas.size());
        delta_strike(convention, deltas, out);
        return out;
    }
    std::vector<double> delta_strike(DeltaConvention convention, std::initializer_list<double> deltas) const {
        return delta_strike(convention, Input(deltas));
    }
    void delta_strike(DeltaConvention convention, Input deltas, Output out) const {
        detail::check(rnm_marginal_delta_strike(get(), static_cast<std::int32_t>(convention), deltas.data(),
                                                out.data(), detail::common_size(deltas.size(), out.size())));
    }

    void sample(std::uint64_t seed, std::uint64_t offset, Output out) const {
        detail::check(rnm_marginal_sample(get(), seed, offset, out.data(), out.size()));
    }

    double variance_swap() const { return detail::result<double>(rnm_marginal_variance_swap, get()); }
    LogReturn log_return() const {
        return detail::table<LogReturn, RNM_LOG_RETURN_KURTOSIS>(rnm_marginal_log_return, get()).front();
    }
    WingSlopes wing_slopes() const {
        return detail::table<WingSlopes, RNM_WING_SLOPE_RIGHT>(rnm_marginal_wing_slopes, get()).front();
    }
    double payoff(Input strikes, Input values, double left_slope, double right_slope) const {
        return detail::result<double>(rnm_marginal_payoff, get(), strikes.data(), values.data(),
                                      detail::common_size(strikes.size(), values.size()), left_slope,
                                      right_slope);
    }
    void discretise(Output points, Output weights) const {
        const std::size_t count = detail::common_size(points.size(), weights.size());
        detail::check(rnm_marginal_discretise(get(), points.data(), weights.data(), count));
    }

    std::vector<Piece> pieces() const {
        return detail::table<Piece, RNM_PIECE_DENSITY>(rnm_marginal_pieces, get());
    }
    std::vector<Atom> atoms() const { return detail::table<Atom, RNM_ATOM_MASS>(rnm_marginal_atoms, get()); }
    std::optional<Tail> left_tail() const { return tail(rnm_marginal_left_tail); }
    std::optional<Tail> right_tail() const { return tail(rnm_marginal_right_tail); }

  private:
    std::optional<Tail> tail(decltype(&rnm_marginal_left_tail) function) const {
        const auto rows = detail::table<Tail, RNM_TAIL_INDEX>(function, get());
        return rows.empty() ? std::nullopt : std::optional<Tail>(rows.front());
    }

    std::shared_ptr<const rnm_marginal> handle_;
};

#undef RNM_BATCH
#undef RNM_RANGE_BATCH

/// A marginal as a <random>-style distribution, for use with your own engine. It has no state and no stream
/// operators.
class Distribution {
  public:
    using result_type = double;
    using param_type = Marginal;

    explicit Distribution(Marginal marginal) : marginal_(std::move(marginal)) {}

    template <class Engine> double operator()(Engine &engine) const {
        return marginal_.quantile(uniform_draw(engine));
    }
    template <class Engine> double operator()(Engine &engine, const Marginal &marginal) const {
        return marginal.quantile(uniform_draw(engine));
    }
    /// Gives the same draws as calling operator() for each element, but uses SIMD instructions.
    template <class Engine> void generate(Engine &engine, Output out) const {
        for (std::size_t i = 0; i < out.size(); i++) {
            out.data()[i] = uniform_draw(engine);
        }
        marginal_.quantile(out, out);
    }

    void reset() noexcept {}
    const Marginal &param() const noexcept { return marginal_; }
    void param(const Marginal &marginal) { marginal_ = marginal; }
    // The parentheses prevent expansion of the min and max macros of <windows.h>.
    double(min)() const { return marginal_.quantile(0.0); }
    double(max)() const { return marginal_.quantile(1.0); }
    /// Equal if they share a handle.
    bool operator==(const Distribution &other) const noexcept {
        return marginal_.get() == other.marginal_.get();
    }
    bool operator!=(const Distribution &other) const noexcept { return !(*this == other); }

  private:
    /// A uniform draw with 52 random bits, strictly between 0 and 1.
    template <class Engine> static double uniform_draw(Engine &engine) {
        std::uniform_int_distribution<std::uint64_t> bits(0, (std::uint64_t{1} << 52) - 1);
        return (static_cast<double>(bits(engine)) + 0.5) * 0x1p-52;
    }

    Marginal marginal_;
};

/// Risk-neutral distributions at every maturity up to horizon(). In place of a maturity in years, each method
/// also takes a string `when`, such as "3M", "2026-03-20" or "SPX 2026-03-20".
class Surface {
  public:
    /// Takes ownership of a C handle.
    explicit Surface(rnm_surface *handle) : handle_(handle, rnm_surface_free) {}
    const rnm_surface *get() const noexcept { return handle_.get(); }

    static Surface load(View<const std::uint8_t> bytes) {
        return Surface(detail::result<rnm_surface *>(rnm_surface_load, bytes.data(), bytes.size()));
    }
    std::vector<std::uint8_t> save() const { return detail::list<std::uint8_t>(rnm_surface_save, get()); }

    std::vector<double> maturities() const { return detail::list<double>(rnm_surface_maturities, get()); }
    double horizon() const { return detail::result<double>(rnm_surface_horizon, get()); }
    Marginal marginal(double maturity) const {
        return Marginal(detail::result<rnm_marginal *>(rnm_surface_marginal, get(), maturity));
    }
    Marginal marginal(const std::string &when) const { return marginal(years(when)); }
    Exercise exercise() const {
        return static_cast<Exercise>(detail::result<std::int32_t>(rnm_surface_exercise, get()));
    }

    double years(const std::string &when) const {
        return detail::result<double>(rnm_surface_years, get(), detail::c_string(when));
    }
    template <class Range, detail::IfTexts<Range> = 0>
    std::vector<double> years(const Range &time_strings) const {
        std::vector<double> all;
        std::transform(std::begin(time_strings), std::end(time_strings), std::back_inserter(all),
                       [&](const std::string &when) { return years(when); });
        return all;
    }
    template <class Text, detail::IfText<Text> = 0>
    std::vector<double> years(std::initializer_list<Text> time_strings) const {
        return years(std::vector<std::string>(time_strings.begin(), time_strings.end()));
    }
    Labels label(double maturity) const { return detail::labels(rnm_surface_label, get(), maturity); }
    Labels label(const std::string &when) const { return label(years(when)); }

    /// At the quoted maturities.
    std::vector<Summary> summary() const { return summary(maturities()); }
    Summary summary(double maturity) const { return summary(Input(&maturity, 1)).front(); }
    Summary summary(const std::string &when) const { return summary(years(when)); }
    std::vector<Summary> summary(Input times) const {
        return detail::table<Summary, detail::summary_fields - 1>(detail::summary_at(times), get());
    }
    std::vector<Summary> summary(std::initializer_list<double> times) const { return summary(Input(times)); }
    template <class Range, detail::IfTexts<Range> = 0>
    std::vector<Summary> summary(const Range &time_strings) const {
        return summary(years(time_strings));
    }
    template <class Text, detail::IfText<Text> = 0>
    std::vector<Summary> summary(std::initializer_list<Text> time_strings) const {
        return summary(years(time_strings));
    }

    Surface scenario(const Scenario &move) const {
        const auto in_years = [&](const Scenario::When &when) {
            return when.index() == 0 ? std::get<double>(when) : years(std::get<std::string>(when));
        };
        std::vector<double> starts(move.maturities_.size());
        std::transform(move.maturities_.begin(), move.maturities_.end(), starts.begin(), in_years);
        return Surface(detail::result<rnm_surface *>(
            rnm_surface_scenario, get(), move.spot_, move.ssr_, move.rate_, move.yield_, in_years(move.time_),
            starts.data(), move.vol_shifts_.data(), move.vol_shifts_.size()));
    }

    double american(double maturity, OptionKind kind, double strike) const {
        american(maturity, kind, Input(&strike, 1), Output(&strike, 1));
        return strike;
    }
    std::vector<double> american(double maturity, OptionKind kind, Input strikes) const {
        std::vector<double> out(strikes.size());
        american(maturity, kind, strikes, out);
        return out;
    }
    std::vector<double> american(double maturity, OptionKind kind,
                                 std::initializer_list<double> strikes) const {
        return american(maturity, kind, Input(strikes));
    }
    void american(double maturity, OptionKind kind, Input strikes, Output out) const {
        detail::check(rnm_surface_american(get(), maturity, static_cast<std::int32_t>(kind), strikes.data(),
                                           out.data(), detail::common_size(strikes.size(), out.size())));
    }
    double american(const std::string &when, OptionKind kind, double strike) const {
        return american(years(when), kind, strike);
    }
    std::vector<double> american(const std::string &when, OptionKind kind, Input strikes) const {
        return american(years(when), kind, strikes);
    }
    std::vector<double> american(const std::string &when, OptionKind kind,
                                 std::initializer_list<double> strikes) const {
        return american(years(when), kind, strikes);
    }
    void american(const std::string &when, OptionKind kind, Input strikes, Output out) const {
        american(years(when), kind, strikes, out);
    }

    double american_greek(double maturity, OptionKind kind, Greek which, double strike,
                          double ssr = 0) const {
        american_greek(maturity, kind, which, Input(&strike, 1), Output(&strike, 1), ssr);
        return strike;
    }
    std::vector<double> american_greek(double maturity, OptionKind kind, Greek which, Input strikes,
                                       double ssr = 0) const {
        std::vector<double> out(strikes.size());
        american_greek(maturity, kind, which, strikes, out, ssr);
        return out;
    }
    std::vector<double> american_greek(double maturity, OptionKind kind, Greek which,
                                       std::initializer_list<double> strikes, double ssr = 0) const {
        return american_greek(maturity, kind, which, Input(strikes), ssr);
    }
    void american_greek(double maturity, OptionKind kind, Greek which, Input strikes, Output out,
                        double ssr = 0) const {
        detail::check(rnm_surface_american_greek(
            get(), maturity, static_cast<std::int32_t>(kind), static_cast<std::int32_t>(which), ssr,
            strikes.data(), out.data(), detail::common_size(strikes.size(), out.size())));
    }
    double american_greek(const std::string &when, OptionKind kind, Greek which, double strike,
                          double ssr = 0) const {
        return american_greek(years(when), kind, which, strike, ssr);
    }
    std::vector<double> american_greek(const std::string &when, OptionKind kind, Greek which, Input strikes,
                                       double ssr = 0) const {
        return american_greek(years(when), kind, which, strikes, ssr);
    }
    std::vector<double> american_greek(const std::string &when, OptionKind kind, Greek which,
                                       std::initializer_list<double> strikes, double ssr = 0) const {
        return american_greek(years(when), kind, which, strikes, ssr);
    }
    void american_greek(const std::string &when, OptionKind kind, Greek which, Input strikes, Output out,
                        double ssr = 0) const {
        american_greek(years(when), kind, which, strikes, out, ssr);
    }

    double local_vol(double time, double price) const {
        local_vol(time, Input(&price, 1), Output(&price, 1));
        return price;
    }
    std::vector<double> local_vol(double time, Input prices) const {
        std::vector<double> out(prices.size());
        local_vol(time, prices, out);
        return out;
    }
    std::vector<double> local_vol(double time, std::initializer_list<double> prices) const {
        return local_vol(time, Input(prices));
    }
    void local_vol(double time, Input prices, Output out) const {
        detail::check(rnm_surface_local_vol(get(), time, prices.data(), out.data(),
                                            detail::common_size(prices.size(), out.size())));
    }
    double local_vol(const std::string &when, double price) const { return local_vol(years(when), price); }
    std::vector<double> local_vol(const std::string &when, Input prices) const {
        return local_vol(years(when), prices);
    }
    std::vector<double> local_vol(const std::string &when, std::initializer_list<double> prices) const {
        return local_vol(years(when), prices);
    }
    void local_vol(const std::string &when, Input prices, Output out) const {
        local_vol(years(when), prices, out);
    }

    Certificate certificate() const {
        return detail::table<Certificate, RNM_CERTIFICATE_POOLED_TAILS>(rnm_surface_certificate, get())
            .front();
    }
    std::vector<QuoteFit> quote_fits() const {
        return detail::table<QuoteFit, RNM_QUOTE_FIT_ASK_VOL>(rnm_surface_quote_fits, get());
    }
    /// The early-exercise premium of each row of quote_fits.
    std::vector<double> premiums() const {
        return detail::list<double>(rnm_surface_quote_fits, get(), RNM_QUOTE_FIT_PREMIUM);
    }
    std::vector<MaturityFit> maturity_fits() const {
        return detail::table<MaturityFit, RNM_MATURITY_FIT_WORST_STRIKE>(rnm_surface_maturity_fits, get());
    }
    std::vector<Warning> warnings() const {
        struct Row {
            WarningKind kind;
            double maturity, size;
        };
        std::vector<Warning> all;
        for (const Row &row : detail::table<Row, RNM_WARNING_SIZE>(rnm_surface_warnings, get())) {
            std::string message = detail::text(rnm_surface_warning_message, get(), all.size());
            all.push_back({row.kind, row.maturity, row.size, std::move(message)});
        }
        return all;
    }
    /// The severity of each row of warnings().
    std::vector<Severity> severities() const {
        std::vector<Severity> all;
        for (const double cell : detail::list<double>(rnm_surface_warnings, get(), RNM_WARNING_SEVERITY)) {
            all.push_back(static_cast<Severity>(static_cast<std::int32_t>(cell)));
        }
        return all;
    }
    std::vector<Event> events() const {
        return detail::table<Event, RNM_EVENT_EX_EVENT_VOL>(rnm_surface_events, get());
    }
    /// The implied moves of events, and any clear excess of variance that no event explains.
    std::vector<std::string> notes() const { return detail::lines(detail::text(rnm_surface_notes, get())); }

  private:
    std::shared_ptr<const rnm_surface> handle_;
};

/// Martingale paths at fixed times. The output is row-major, with a row for each path and a column for each
/// time.
class Paths {
  public:
    Paths(const Surface &surface, Input times)
        : times_(times.data(), times.data() + times.size()),
          handle_(detail::result<rnm_paths *>(rnm_paths_new, surface.get(), times.data(), times.size()),
                  rnm_paths_free) {}
    template <class Range, detail::IfTexts<Range> = 0>
    Paths(const Surface &surface, const Range &time_strings) : Paths(surface, surface.years(time_strings)) {}
    template <class Text, detail::IfText<Text> = 0>
    Paths(const Surface &surface, std::initializer_list<Text> time_strings)
        : Paths(surface, surface.years(time_strings)) {}
    const rnm_paths *get() const noexcept { return handle_.get(); }

    const std::vector<double> &times() const noexcept { return times_; }
    std::size_t dimension() const { return detail::result<std::size_t>(rnm_paths_dimension, get()); }
    std::vector<Calibration> calibrations() const {
        return detail::table<Calibration, RNM_CALIBRATION_RESIDUAL>(rnm_paths_calibrations, get());
    }

    void sample(std::uint64_t seed, std::uint64_t offset, Output out) const {
        detail::check(rnm_paths_sample(get(), seed, offset, out.data(), rows(out)));
    }
    void map_normals(Input normals, Output out) const { map(rnm_paths_map_normals, normals, out); }
    void map_uniforms(Input uniforms, Output out) const { map(rnm_paths_map_uniforms, uniforms, out); }

  private:
    std::size_t rows(Output out) const {
        if (times_.empty() || out.size() % times_.size() != 0) {
            throw Error(RNM_INVALID_ARGUMENT, "a path has " + std::to_string(times_.size()) +
                                                  " prices, but the output holds " +
                                                  std::to_string(out.size()));
        }
        return out.size() / times_.size();
    }
    void map(decltype(&rnm_paths_map_normals) function, Input input, Output out) const {
        detail::common_size(rows(out) * dimension(), input.size());
        detail::check(function(get(), input.data(), out.data(), rows(out)));
    }

    std::vector<double> times_;
    std::shared_ptr<const rnm_paths> handle_;
};

/// Collects the quotes and settings for one underlying. It can be moved but not copied. Setters chain.
class Builder {
  public:
    Builder() : handle_(detail::result<rnm_builder *>(rnm_builder_new), rnm_builder_free) {}
    /// Takes ownership of a C handle.
    explicit Builder(rnm_builder *handle) : handle_(handle, rnm_builder_free) {}
    rnm_builder *get() noexcept { return handle_.get(); }
    const rnm_builder *get() const noexcept { return handle_.get(); }

    Builder &set_rates(double spot, double rate, double dividend_yield) {
        return change(rnm_builder_set_rates, spot, rate, dividend_yield);
    }
    Builder &set_forward(double maturity, double forward, double discount) {
        return change(rnm_builder_set_forward, maturity, forward, discount);
    }
    Builder &set_forward_price(double maturity, double forward) {
        return change(rnm_builder_set_forward_price, maturity, forward);
    }
    Builder &set_spot(double spot) { return change(rnm_builder_set_spot, spot); }
    Builder &set_exercise(Exercise style) {
        return change(rnm_builder_set_exercise, static_cast<std::int32_t>(style));
    }
    Builder &set_discount_rate(double rate) { return change(rnm_builder_set_discount_rate, rate); }
    Builder &set_discount_curve(Input times, Input rates) {
        return change(rnm_builder_set_discount_curve, times.data(), rates.data(),
                      detail::common_size(times.size(), rates.size()));
    }
    Builder &set_discount(double maturity, double discount) {
        return change(rnm_builder_set_discount, maturity, discount);
    }
    Builder &set_smoothness(double smoothness) { return change(rnm_builder_set_smoothness, smoothness); }
    Builder &set_anchored_tail(bool enabled) { return change(rnm_builder_set_anchored_tail, enabled); }
    Builder &set_max_anchored_index(double index) {
        return change(rnm_builder_set_max_anchored_index, index);
    }
    Builder &set_calendar_order(bool enabled) { return change(rnm_builder_set_calendar_order, enabled); }
    Builder &set_horizon(double maturity) { return change(rnm_builder_set_horizon, maturity); }

    Builder &add_time_weight(double start, double end, double weight) {
        return change(rnm_builder_add_time_weight, start, end, weight);
    }
    Builder &add_event(double start, double end) { return change(rnm_builder_add_event, start, end); }
    Builder &add_dividends(Input ex_times, Input amounts) {
        return change(rnm_builder_add_dividends, ex_times.data(), amounts.data(),
                      detail::common_size(ex_times.size(), amounts.size()));
    }
    Builder &add_prices(double maturity, OptionKind kind, Input strikes, Input prices) {
        return change(rnm_builder_add_prices, maturity, static_cast<std::int32_t>(kind), strikes.data(),
                      prices.data(), detail::common_size(strikes.size(), prices.size()));
    }
    Builder &add_vols(double maturity, Input strikes, Input vols) {
        return change(rnm_builder_add_vols, maturity, strikes.data(), vols.data(),
                      detail::common_size(strikes.size(), vols.size()));
    }
    Builder &add_quotes(double maturity, OptionKind kind, Input strikes, Input bids, Input asks) {
        return change(rnm_builder_add_quotes, maturity, static_cast<std::int32_t>(kind), strikes.data(),
                      bids.data(), asks.data(),
                      detail::common_size(detail::common_size(strikes.size(), bids.size()), asks.size()));
    }
    Builder &add_vol_quotes(double maturity, Input strikes, Input bids, Input asks) {
        return change(rnm_builder_add_vol_quotes, maturity, strikes.data(), bids.data(), asks.data(),
                      detail::common_size(detail::common_size(strikes.size(), bids.size()), asks.size()));
    }
    Builder &add_delta_vols(double maturity, DeltaConvention convention, Input deltas, Input vols) {
        return change(rnm_builder_add_delta_vols, maturity, static_cast<std::int32_t>(convention),
                      deltas.data(), vols.data(), detail::common_size(deltas.size(), vols.size()));
    }
    Builder &add_risk_reversals(double maturity, DeltaConvention convention, double at_the_money,
                                Input deltas, Input risk_reversals, Input butterflies) {
        return change(rnm_builder_add_risk_reversals, maturity, static_cast<std::int32_t>(convention),
                      at_the_money, deltas.data(), risk_reversals.data(), butterflies.data(),
                      detail::common_size(detail::common_size(deltas.size(), risk_reversals.size()),
                                          butterflies.size()));
    }

    Surface build() const { return Surface(detail::result<rnm_surface *>(rnm_builder_build, get())); }
    Surface fit() const { return Surface(detail::result<rnm_surface *>(rnm_builder_fit, get())); }
    std::vector<Surface> fit_ensemble(std::size_t members = 100, std::uint64_t seed = 1) const {
        // Frees the handles that have no owner yet, should an allocation fail.
        struct Unowned {
            std::vector<rnm_surface *> handles;
            ~Unowned() {
                for (rnm_surface *handle : handles) {
                    rnm_surface_free(handle);
                }
            }
        } unowned{std::vector<rnm_surface *>(members)};
        std::vector<Surface> surfaces;
        surfaces.reserve(members);
        detail::check(rnm_builder_fit_ensemble(get(), seed, unowned.handles.data(), members));
        for (rnm_surface *&handle : unowned.handles) {
            surfaces.emplace_back(std::exchange(handle, nullptr));
        }
        return surfaces;
    }
    Violations violations() const {
        const std::unique_ptr<rnm_violations, decltype(&rnm_violations_free)> found(
            detail::result<rnm_violations *>(rnm_builder_violations, get()), rnm_violations_free);
        return {detail::table<Violation, RNM_VIOLATION_SIZE>(rnm_violations_list, found.get()),
                detail::table<Leg, RNM_LEG_PRICE>(rnm_violations_legs, found.get())};
    }

    /// What the Reader that made this builder assumed or left out.
    std::vector<std::string> notes() const { return lines(RNM_NOTES_PLAIN); }
    /// The Reader's warnings: input that it accepted although it may be wrong. Show these to the user.
    std::vector<std::string> doubts() const { return lines(RNM_NOTES_DOUBTS); }
    Labels label(double maturity) const { return detail::labels(rnm_builder_label, get(), maturity); }

  private:
    std::vector<std::string> lines(std::int32_t kind) const {
        return detail::lines(detail::text(rnm_builder_notes, get(), kind));
    }
    template <class Function, class... Arguments> Builder &change(Function function, Arguments... arguments) {
        detail::check(function(get(), arguments...));
        return *this;
    }

    std::unique_ptr<rnm_builder, decltype(&rnm_builder_free)> handle_;
};

/// A cell of a table: blank, a number or a string. A date is a string, or a spreadsheet's serial number.
class Cell {
  public:
    Cell() = default;
    template <class Number, std::enable_if_t<std::is_arithmetic_v<Number>, int> = 0>
    Cell(Number number) : number_(static_cast<double>(number)) {
        static_assert(!std::is_same_v<Number, char>, "write a letter as a string, such as \"C\"");
    }
    template <class Text, detail::IfText<Text> = 0> Cell(const Text &text) : text_(text) {}

  private:
    friend class Reader;

    std::string text_;
    double number_ = std::numeric_limits<double>::quiet_NaN();
};

/// Rows of cells, titles and headers included. A short row is padded with blanks.
using Cells = std::vector<std::vector<Cell>>;

/// Reads option chains in common vendor and spreadsheet layouts, with the options listed in docs/reading.md.
/// It can be moved but not copied.
class Reader {
  public:
    Reader() : handle_(detail::result<rnm_reader *>(rnm_reader_new), rnm_reader_free) {}
    const rnm_reader *get() const noexcept { return handle_.get(); }

    Reader &set(const std::string &option, const std::string &value) {
        detail::check(rnm_reader_set(handle_.get(), detail::c_string(option), detail::c_string(value)));
        options_.emplace_back(option, value);
        return *this;
    }
    /// For a number, or true or false.
    template <class Number, std::enable_if_t<std::is_arithmetic_v<Number>, int> = 0>
    Reader &set(const std::string &option, Number value) {
        std::ostringstream text;
        text.imbue(std::locale::classic());
        text.precision(std::numeric_limits<double>::max_digits10);
        text << std::boolalpha << value;
        return set(option, text.str());
    }

    /// Reads the contents of a file.
    Builder read(View<const std::uint8_t> bytes) const {
        return Builder(detail::result<rnm_builder *>(rnm_reader_read, get(), bytes.data(), bytes.size()));
    }
    Builder read_text(std::string_view text) const {
        return read({reinterpret_cast<const std::uint8_t *>(text.data()), text.size()});
    }
    /// Unless the option `name` is set, it defaults to the file's name, which may give a root symbol or a
    /// date.
    Builder read_file(const std::filesystem::path &path) const {
        const std::string text = contents(path);
        Reader named;
        try {
            named.set("name", utf8(path.filename()));
        } catch (const Error &) { // NOLINT(bugprone-empty-catch): a name that is not UTF-8 is ignored.
        }
        for (const auto &[option, value] : options_) {
            named.set(option, value);
        }
        return named.read_text(text);
    }
    Builder read_cells(const Cells &rows) const {
        std::size_t columns = 0;
        for (const std::vector<Cell> &row : rows) {
            columns = (std::max)(columns, row.size());
        }
        std::vector<const char *> texts(rows.size() * columns);
        std::vector<double> numbers(texts.size(), Cell().number_);
        for (std::size_t row = 0; row < rows.size(); row++) {
            std::size_t index = row * columns;
            for (const Cell &cell : rows[row]) {
                texts[index] = cell.text_.empty() ? nullptr : detail::c_string(cell.text_);
                numbers[index++] = cell.number_;
            }
        }
        return Builder(detail::result<rnm_builder *>(rnm_reader_read_cells, get(), texts.data(),
                                                     numbers.data(), rows.size(), columns));
    }

  private:
    static std::string utf8(const std::filesystem::path &path) {
        const auto text = path.u8string();
        return {text.begin(), text.end()};
    }
    /// Stops reading just past RNM_MAX_BYTES, so that rnm_reader_read reports the file as too large.
    static std::string contents(const std::filesystem::path &path) {
        std::ifstream file(path, std::ios::binary);
        std::string text;
        std::vector<char> block(std::size_t{1} << 16);
        while (file && text.size() <= RNM_MAX_BYTES) {
            file.read(block.data(), static_cast<std::streamsize>(block.size()));
            text.append(block.data(), static_cast<std::size_t>(file.gcount()));
        }
        if (!file && !file.eof()) {
            throw Error(RNM_INVALID_ARGUMENT, "cannot read the file " + utf8(path));
        }
        return text;
    }

    std::unique_ptr<rnm_reader, decltype(&rnm_reader_free)> handle_;
    std::vector<std::pair<std::string, std::string>> options_;
};

} // namespace rnm

#endif
