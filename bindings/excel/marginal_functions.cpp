// Worksheet functions that evaluate the distribution at a maturity: probabilities, prices, vols and Greeks.
#include <algorithm>
#include <cmath>
#include <map>

#include "function.hpp"
#include "table.hpp"
#include "text_cells.hpp"

namespace addin {
namespace {

/// As in Excel's own array formulas, a single row or column repeats to match the other arguments.
std::size_t common_extent(const Arguments &arguments, std::size_t (Range::*extent)() const) {
    std::size_t common = 1;
    for (const Range &range : arguments) {
        const std::size_t own = (range.*extent)();
        if (own != 1 && common != 1 && own != common) {
            range.fail("does not match the shape of the arguments before it");
        }
        common = std::max(common, own);
    }
    return common;
}

/// The cell of an argument that belongs to one cell of the result.
struct ArgumentCell {
    const Range &range;
    std::size_t row, column;

    bool is_blank() const { return range.is_blank(row, column); }
    double number() const { return range.number(row, column); }
    template <class Read> auto as(Read read) const { return read(range, row, column); }
    [[noreturn]] void fail(const std::string &cause) const { range.fail(row, column, cause, xl::Error::num); }
};

/// Iterates over the cells of a result. Caches the surfaces, and up to 512 marginals, for the duration of the
/// call.
class Cursor {
  public:
    explicit Cursor(const Arguments &arguments) : arguments_(arguments) {}

    void move_to(std::size_t row, std::size_t column) {
        row_ = row;
        column_ = column;
    }
    ArgumentCell operator[](std::size_t argument) const {
        const Range &range = arguments_[argument];
        return {range, row_ % range.rows(), column_ % range.columns()};
    }

    /// Whether a multi-cell argument is blank at the current cell. A blank one-cell argument does not count,
    /// since it is optional or was forgotten.
    bool has_blank_input() const {
        for (std::size_t i = 0; i < arguments_.size(); i++) {
            if (arguments_[i].rows() * arguments_[i].columns() > 1 && (*this)[i].is_blank()) {
                return true;
            }
        }
        return false;
    }

    const rnm::Surface &surface() {
        const ArgumentCell handle = (*this)[0];
        const std::pair key(handle.row, handle.column);
        if (const auto found = surfaces_.find(key); found != surfaces_.end()) {
            return found->second;
        }
        return surfaces_.emplace(key, handle.as(stored_at).surface).first->second;
    }

    double maturity() {
        const ArgumentCell when = (*this)[1];
        return maturity_at(surface(), when.range, when.row, when.column);
    }

    const rnm::Marginal &marginal() {
        const rnm::Surface &owner = surface();
        const std::pair key(owner.get(), maturity());
        if (const auto found = marginals_.find(key); found != marginals_.end()) {
            return found->second;
        }
        if (marginals_.size() == 512) {
            marginals_.clear();
        }
        try {
            return marginals_.emplace(key, owner.marginal(key.second)).first->second;
        } catch (const rnm::Error &error) {
            (*this)[1].fail(error.what());
        }
    }

  private:
    const Arguments &arguments_;
    std::size_t row_ = 0, column_ = 0;
    std::map<std::pair<std::size_t, std::size_t>, rnm::Surface> surfaces_;
    std::map<std::pair<const rnm_surface *, double>, rnm::Marginal> marginals_;
};

/// Evaluates `function` for each cell of the broadcast arguments. A blank input gives a blank result.
template <class CellFunction> auto each_cell(CellFunction function) {
    return [=](const Arguments &arguments) {
        const std::size_t rows = common_extent(arguments, &Range::rows);
        const std::size_t columns = common_extent(arguments, &Range::columns);
        Output out = std::make_unique<Result>(rows, columns);
        Cursor at(arguments);
        for (std::size_t cell = 0; cell < rows * columns; cell++) {
            at.move_to(cell / columns, cell % columns);
            at.has_blank_input() ? out->add("") : out->add(function(at));
        }
        return out;
    };
}

auto scalar_method(double (rnm::Marginal::*method)() const) {
    return each_cell([=](Cursor &at) { return (at.marginal().*method)(); });
}

enum class Domain { any, probabilities };

auto point_method(double (rnm::Marginal::*method)(double) const, Domain domain = Domain::any) {
    return each_cell([=](Cursor &at) {
        const rnm::Marginal &marginal = at.marginal();
        const double input = at[2].number();
        if (domain == Domain::probabilities && (input < 0 || input > 1)) {
            at[2].fail("a probability from 0 to 1 is needed");
        }
        return (marginal.*method)(input);
    });
}

auto interval_method(double (rnm::Marginal::*method)(double, double) const) {
    return each_cell([=](Cursor &at) {
        const rnm::Marginal &marginal = at.marginal();
        const double lower = at[2].number(), upper = at[3].number();
        return (marginal.*method)(lower, upper);
    });
}

auto american(rnm::OptionKind kind) {
    return each_cell([=](Cursor &at) {
        const double maturity = at.marginal().maturity();
        return at.surface().american(maturity, kind, at[2].number());
    });
}

double local_vol(Cursor &at) {
    const rnm::Surface &surface = at.surface();
    const double time = at.maturity();
    if (time > surface.horizon()) {
        at[1].fail("that is past RNM.HORIZON; give the surface a later horizon");
    }
    return surface.local_vol(time, at[2].number());
}

double greek(Cursor &at) {
    const rnm::Marginal &marginal = at.marginal();
    const double strike = at[2].number();
    const rnm::Payoff kind = at[3].as(payoff_at);
    const rnm::Greek which = at[4].as(greek_at);
    return marginal.greek(kind, which, strike, at[5].is_blank() ? 0 : at[5].number());
}

double american_greek(Cursor &at) {
    const double maturity = at.marginal().maturity();
    const double strike = at[2].number();
    const rnm::OptionKind kind = at[3].as(kind_at);
    const rnm::Greek which = at[4].as(greek_at);
    return at.surface().american_greek(maturity, kind, which, strike, at[5].is_blank() ? 0 : at[5].number());
}

double delta_strike(Cursor &at) {
    const rnm::Marginal &marginal = at.marginal();
    const double delta = at[2].as(delta_at);
    const double strike = marginal.delta_strike(
        at[3].is_blank() ? rnm::DeltaConvention::forward : at[3].as(convention_at), delta);
    if (std::isnan(strike)) {
        at[2].fail("no strike has that delta: 0.25 is a call, -0.25 a put, and 0 at the money");
    }
    return strike;
}

double delta_vol(Cursor &at) {
    const double strike = delta_strike(at);
    return at.marginal().implied_vol(strike);
}

std::string label(Cursor &at) {
    const rnm::Labels labels = at.surface().label(at.maturity());
    const std::map<std::string, std::string> all{
        {"name", labels.name}, {"date", labels.date}, {"root", labels.root}, {"time", labels.time}};
    const auto found =
        all.find(at[2].is_blank() ? "name" : lowercase_letters(at[2].range.text(at[2].row, at[2].column)));
    if (found == all.end()) {
        at[2].range.fail(at[2].row, at[2].column, "name, date, root or time is needed");
    }
    return found->second;
}

auto marginal_table(decltype(&rnm_marginal_log_return) reader, const std::vector<Column> &columns) {
    return [=](const Arguments &arguments) { return table(reader, marginal_of(arguments).get(), columns); };
}

std::vector<Parameter> surface_maturity_and(const std::vector<Parameter> &more) {
    std::vector<Parameter> all{handle_parameter, maturity_parameter};
    all.insert(all.end(), more.begin(), more.end());
    return all;
}

Output payoff(const Arguments &arguments) {
    const std::vector<double> strikes = arguments[2].numbers(), values = arguments[3].numbers();
    if (strikes.size() != values.size()) {
        arguments[3].fail("needs one number for each strike");
    }
    return single(marginal_of(arguments).payoff(strikes, values, arguments[4].optional_number().value_or(0),
                                                arguments[5].optional_number().value_or(0)));
}

Output discretise(const Arguments &arguments) {
    Output out = std::make_unique<Result>(arguments[2].whole_number(), 2);
    std::vector<double> points(out->rows()), weights(out->rows());
    marginal_of(arguments).discretise(points, weights);
    for (std::size_t row = 0; row < out->rows(); row++) {
        out->add(points[row]);
        out->add(weights[row]);
    }
    return out;
}

constexpr Parameter price{"price", "A price of the underlying, or a range of them."};
constexpr Parameter strike{"strike", "A strike, or a range of them."};
constexpr Parameter level{"level", "A probability from 0 to 1, or a range of them."};
constexpr Parameter lower{"lower", "The lower end, which is excluded."},
    upper{"upper", "The upper end, which is included."};
constexpr Parameter delta{"delta",
                          "0.25 for a call, -0.25 for a put, and 0 or ATM at the money; or a range of them."};
constexpr Parameter convention{
    "convention",
    "Optional. Any of spot, premium-adjusted and delta-neutral, with commas. The default is forward."};

using M = rnm::Marginal;

} // namespace

SHEET_FUNCTION(YEARS, 2, "The time in years from the valuation date to a date or a tenor.",
               surface_maturity_and({}), each_cell([](Cursor &at) { return at.maturity(); }))
SHEET_FUNCTION(LABEL, 3, "The label of a maturity, such as SPXW 2026-03-20.",
               surface_maturity_and({{"part", "Optional. Name, the default, or date, root or time."}}),
               each_cell(label))
SHEET_FUNCTION(FORWARD, 2, "The forward, which is the mean of the distribution.", surface_maturity_and({}),
               scalar_method(&M::forward))
SHEET_FUNCTION(DISCOUNT, 2, "The discount factor.", surface_maturity_and({}), scalar_method(&M::discount))
SHEET_FUNCTION(VARIANCE_SWAP, 2, "The fair variance per year. Its square root is the variance swap vol.",
               surface_maturity_and({}), scalar_method(&M::variance_swap))
SHEET_FUNCTION(PDF, 3, "The risk-neutral density.", surface_maturity_and({price}), point_method(&M::pdf))
SHEET_FUNCTION(SMOOTH_PDF, 3, "A smoothed density for charts. RNM.PDF is a step function.",
               surface_maturity_and({price}), point_method(&M::smooth_pdf))
SHEET_FUNCTION(CDF, 3, "The probability of this price or less.", surface_maturity_and({price}),
               point_method(&M::cdf))
SHEET_FUNCTION(SF, 3, "The probability of more than this price.", surface_maturity_and({price}),
               point_method(&M::sf))
SHEET_FUNCTION(QUANTILE, 3, "The quantile: the lowest price whose cdf reaches the given probability.",
               surface_maturity_and({level}), point_method(&M::quantile, Domain::probabilities))
SHEET_FUNCTION(INVERSE_SF, 3, "The lowest price that is exceeded with at most this probability.",
               surface_maturity_and({level}), point_method(&M::inverse_sf, Domain::probabilities))
SHEET_FUNCTION(CALL, 3, "The discounted price of a call.", surface_maturity_and({strike}),
               point_method(&M::call))
SHEET_FUNCTION(PUT, 3, "The discounted price of a put.", surface_maturity_and({strike}),
               point_method(&M::put))
SHEET_FUNCTION(AMERICAN_CALL, 3, "The price of a call that can be exercised early.",
               surface_maturity_and({strike}), american(rnm::OptionKind::call))
SHEET_FUNCTION(AMERICAN_PUT, 3, "The price of a put that can be exercised early.",
               surface_maturity_and({strike}), american(rnm::OptionKind::put))
SHEET_FUNCTION(VOL, 3, "The implied Black vol.", surface_maturity_and({strike}),
               point_method(&M::implied_vol))
SHEET_FUNCTION(DELTA_STRIKE, 4, "The strike at a delta, under the surface's own smile.",
               surface_maturity_and({delta, convention}), each_cell(delta_strike))
SHEET_FUNCTION(DELTA_VOL, 4, "The implied Black vol at a delta.", surface_maturity_and({delta, convention}),
               each_cell(delta_vol))
SHEET_FUNCTION(GREEK, 6,
               "The price or a Greek of a European option, even if the quotes were American: see "
               "RNM.AMERICAN_GREEK. Vega is per 100 vol points, and theta per year.",
               surface_maturity_and({strike,
                                     {"payoff",
                                      "Call, put, digital call or digital put, or a range of them."},
                                     {"greek", "Price, delta, gamma, vega or theta, or a range of them."},
                                     ssr_parameter}),
               each_cell(greek))
SHEET_FUNCTION(AMERICAN_GREEK, 6,
               "The price or a Greek of an option that can be exercised early, in the units of RNM.GREEK.",
               surface_maturity_and({strike,
                                     {"kind", "Call or put, or a range of them."},
                                     {"greek", "Price, delta, gamma, vega or theta, or a range of them."},
                                     ssr_parameter}),
               each_cell(american_greek))
SHEET_FUNCTION(LOCAL_VOL, 3, "Dupire's local vol. Not available if calendar_order is FALSE.",
               surface_maturity_and({price}), each_cell(local_vol))
SHEET_FUNCTION(DIGITAL_CALL, 3, "The discounted price of 1 paid above the strike.",
               surface_maturity_and({strike}), point_method(&M::digital_call))
SHEET_FUNCTION(DIGITAL_PUT, 3, "The discounted price of 1 paid at or below the strike.",
               surface_maturity_and({strike}), point_method(&M::digital_put))
SHEET_FUNCTION(LEFT_SHORTFALL, 3, "The mean price in the left tail that has this probability.",
               surface_maturity_and({level}), point_method(&M::left_shortfall, Domain::probabilities))
SHEET_FUNCTION(RIGHT_SHORTFALL, 3, "The mean price in the right tail that has this probability.",
               surface_maturity_and({level}), point_method(&M::right_shortfall, Domain::probabilities))
SHEET_FUNCTION(MOMENT, 3, "The mean of (price / forward) ^ order. #NUM! where it is infinite.",
               surface_maturity_and({{"order", "Any number, or a range of them."}}), point_method(&M::moment))
SHEET_FUNCTION(PROBABILITY, 4, "The probability of a range of prices.", surface_maturity_and({lower, upper}),
               interval_method(&M::probability))
SHEET_FUNCTION(PARTIAL_EXPECTATION, 4, "The undiscounted mean of the price, counting 0 outside a range.",
               surface_maturity_and({lower, upper}), interval_method(&M::partial_expectation))
SHEET_FUNCTION(LOG_RETURN, 2, "The mean, variance, skewness and kurtosis of LN(price / forward).",
               surface_maturity_and({}),
               marginal_table(rnm_marginal_log_return, {"mean", "variance", "skewness", "kurtosis"}))
SHEET_FUNCTION(WING_SLOPES, 2, "Lee's limits of total implied variance over absolute log moneyness.",
               surface_maturity_and({}),
               marginal_table(rnm_marginal_wing_slopes, {Column("left"), Column("right")}))
SHEET_FUNCTION(
    PAYOFF, 6, "The discounted value of a piecewise-linear payoff.",
    surface_maturity_and({{"strikes",
                           "The payoff's breakpoints, from left to right. A repeated strike makes a jump."},
                          {"values", "The payoff at each breakpoint."},
                          {"left_slope", "Optional. The slope before the first breakpoint; 0 by default."},
                          {"right_slope", "Optional. The slope after the last breakpoint; 0 by default."}}),
    payoff)
SHEET_FUNCTION(DISCRETISE, 3,
               "A discrete approximation: prices and their probabilities, whose mean is the forward.",
               surface_maturity_and({{"count", "The number of points."}}), discretise)

} // namespace addin
