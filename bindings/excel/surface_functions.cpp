// Worksheet functions that make a surface or report on it.
#include <array>
#include <cmath>

#include "function.hpp"
#include "quotes.hpp"
#include "store.hpp"
#include "table.hpp"
#include "text_cells.hpp"
#include "wizard.hpp"

namespace addin {
namespace {

std::vector<Parameter> market_parameters(const std::vector<Parameter> &more = {}) {
    std::vector<Parameter> all{
        {"quotes", "A chain with its header, or a matrix of strikes and maturities. A maturity is a date, a "
                   "tenor or years."},
        {"spot",
         "Optional. The price of the underlying. With a rate, it fixes the forwards of European quotes."},
        {"rate", "Optional. Continuously compounded: one rate, such as 3%, or two columns of maturities and "
                 "zero rates."},
        {"dividend_yield",
         "Optional. Flat and continuously compounded. With the spot and rate, it fixes the forwards."},
        {"calendar_order", "Optional. FALSE where each maturity has its own underlying, as with futures."},
    };
    all.insert(all.end(), more.begin(), more.end());
    all.push_back(
        {"options",
         "Optional. Rows of a name and its value, such as as_of, exercise, dividends or horizon; or a "
         "text such as \"as_of=2026-01-30; exercise=american\"."});
    return all;
}

constexpr Parameter anchored_tail{"anchored_tail",
                                  "Optional. By default the right tail is a shifted power law that keeps the "
                                  "density continuous. FALSE makes it a pure power law."};
constexpr Parameter max_anchored_index{"max_anchored_index",
                                       "Optional. The largest exponent of the shifted power-law tail, above "
                                       "which a pure power law is used; 10,000 by default."};

std::optional<double> rate_of(const Range &range) {
    const std::optional<double> rate = range.optional_number();
    if (rate && std::abs(*rate) >= 1) {
        range.fail(0, 0, "rates are fractions, so type 3% or 0.03, not 3");
    }
    return rate;
}

/// The quotes and reader options, from the first five arguments and the last.
Quotes quotes_of(const Arguments &arguments) {
    Quotes quotes(arguments[0], arguments.back());
    quotes.set("spot", arguments[1]);
    quotes.set_rate(arguments[2]);
    quotes.set("dividend_yield", arguments[3]);
    quotes.set("calendar_order", arguments[4], arguments[4].flag(true) ? "true" : "false");
    return quotes;
}

/// A column of handles for the surfaces that `make` returns. A cell that fails keeps none.
template <class Make> auto handles(Make make) {
    return [=](const Arguments &arguments) {
        const std::optional<CellPosition> cell = calling_cell();
        try {
            const std::vector<StoredSurface> surfaces = make(arguments);
            Output out = std::make_unique<Result>(surfaces.size(), 1);
            for (const std::string &handle : store_surfaces(cell, surfaces)) {
                out->add(handle);
            }
            return out;
        } catch (const std::runtime_error &) {
            if (cell) {
                drop_surfaces(*cell);
            }
            throw;
        }
    };
}

/// RNM.FIT has one more argument than RNM.BUILD: smoothness, before the two tail arguments.
std::vector<StoredSurface> make_surface(const Arguments &arguments, bool is_fit) {
    const std::size_t tail = is_fit ? 6 : 5;
    const Quotes quotes = quotes_of(arguments);
    const bool is_anchored = arguments[tail].flag(true);
    const std::optional<double> index = arguments[tail + 1].optional_number();
    rnm::Builder builder = quotes.read(is_fit ? "fit" : "build");
    builder.set_anchored_tail(is_anchored);
    if (index) {
        builder.set_max_anchored_index(*index);
    }
    if (!is_fit) {
        return {{builder.build(), std::make_shared<const Notes>(builder)}};
    }
    const auto kept = std::make_shared<rnm::Builder>(std::move(builder));
    const std::optional<double> smoothness = arguments[5].optional_number();
    if (smoothness) {
        kept->set_smoothness(*smoothness);
    }
    return {{kept->fit(),
             std::make_shared<const Notes>(*kept),
             kept,
             {smoothness.value_or(-1), index.value_or(-1), is_anchored ? 1.0 : 0.0}}};
}

/// A blank cell is a shift of 0.
double move_at(const Range &range, std::size_t row, std::size_t column) {
    const double move = range.is_blank(row, column) ? 0 : range.number(row, column);
    if (std::abs(move) >= 1) {
        range.fail(row, column, "shifts are fractions, so type 1% or 0.01, not 1");
    }
    return move;
}

rnm::Scenario with_vol_shifts(rnm::Scenario move, const rnm::Surface &surface, const Range &shifts) {
    if (shifts.rows() * shifts.columns() == 1) {
        return move.vols_from(0, move_at(shifts, 0, 0));
    }
    if (shifts.columns() != 2) {
        shifts.fail("needs one cell, or two columns: a maturity, and the shift from there on");
    }
    for (std::size_t row = has_header(shifts) ? 1 : 0; row < shifts.rows(); row++) {
        if (!shifts.is_blank(row, 0) || !shifts.is_blank(row, 1)) {
            move = move.vols_from(maturity_at(surface, shifts, row, 0), move_at(shifts, row, 1));
        }
    }
    return move;
}

std::vector<StoredSurface> scenario(const Arguments &arguments) {
    const rnm::Surface surface = surface_of(arguments[0]);
    const Range &time = arguments[6];
    time.require_one_cell();
    const rnm::Scenario move = rnm::Scenario()
                                   .spot(arguments[1].optional_number().value_or(0))
                                   .ssr(arguments[2].optional_number().value_or(0))
                                   .rate(rate_of(arguments[4]).value_or(0))
                                   .dividend_yield(rate_of(arguments[5]).value_or(0))
                                   .time(time.is_blank(0, 0) ? 0 : maturity_at(surface, time, 0, 0));
    return {{surface.scenario(with_vol_shifts(move, surface, arguments[3])),
             stored_at(arguments[0], 0, 0).notes}};
}

std::vector<StoredSurface> ensemble(const Arguments &arguments) {
    const StoredSurface fit = stored_at(arguments[0], 0, 0);
    arguments[0].require_one_cell();
    if (!fit.builder) {
        arguments[0].fail(0, 0, "the result of RNM.FIT is needed");
    }
    const std::uint64_t count = arguments[1].whole_number(100);
    if (count == 0 || count > xl::max_rows) {
        arguments[1].fail(0, 0, "there must be at least one member, and they must fit a sheet",
                          xl::Error::num);
    }
    std::vector<StoredSurface> members;
    for (const rnm::Surface &member : fit.builder->fit_ensemble(count, arguments[2].whole_number(1))) {
        members.push_back({member, fit.notes});
    }
    return members;
}

template <class Reader>
Output violation_table(const Arguments &arguments, Reader reader, const std::vector<Column> &columns) {
    const rnm::Builder builder = quotes_of(arguments).read("build");
    const std::unique_ptr<rnm_violations, decltype(&rnm_violations_free)> found(
        rnm::detail::result<rnm_violations *>(rnm_builder_violations, builder.get()), rnm_violations_free);
    return table(reader, found.get(), columns, DateColumns(builder));
}

Output violations(const Arguments &arguments) {
    const Column kind("kind", RNM_NAMES_ARBITRAGE_KIND);
    return violation_table(arguments, rnm_violations_list, {kind, "maturity", "strike", "size"});
}

Output legs(const Arguments &arguments) {
    const Column instrument("instrument", RNM_NAMES_INSTRUMENT);
    return violation_table(arguments, rnm_violations_legs,
                           {row_column("violation"), instrument, "maturity", "strike", "quantity", "price"});
}

Output note_table(const Notes &notes) {
    Output out = std::make_unique<Result>(notes.warnings.size() + notes.plain.size() + 1, 2);
    out->add("kind");
    out->add("message");
    for (const auto &[kind, list] : {std::pair("doubt", &notes.warnings), std::pair("note", &notes.plain)}) {
        for (const std::string &message : *list) {
            out->add(kind);
            out->add(message);
        }
    }
    return out;
}

Output surface_notes(const Arguments &arguments) {
    const StoredSurface stored = stored_at(arguments[0], 0, 0);
    arguments[0].require_one_cell();
    Notes notes = *stored.notes;
    for (const std::string &note : stored.surface.notes()) {
        notes.plain.push_back(note);
    }
    return note_table(notes);
}

Output violation_notes(const Arguments &arguments) {
    return note_table(Notes(quotes_of(arguments).read("build")));
}

Output summary(const Arguments &arguments) {
    const rnm::Surface surface = surface_of(arguments[0]);
    std::vector<double> times = maturities_of(surface, arguments[1]);
    if (times.empty()) {
        times = surface.maturities();
    }
    const std::vector<std::string> names = rnm::summary_names();
    std::vector<Column> columns;
    columns.reserve(names.size());
    for (const std::string &name : names) {
        columns.emplace_back(name.c_str());
    }
    return table(rnm::detail::summary_at(times), surface.get(), columns, DateColumns(surface));
}

Output quote_fits(const Arguments &arguments) {
    const rnm::Surface surface = surface_of(arguments[0]);
    const Column kind("kind", RNM_NAMES_OPTION_KIND), usage("usage", RNM_NAMES_USAGE);
    return table(rnm_surface_quote_fits, surface.get(),
                 {"maturity", "strike", kind, "bid", "ask", "price", flag_column("inside"), usage, "bid_vol",
                  "ask_vol", "premium"},
                 DateColumns(surface));
}

Output maturity_fits(const Arguments &arguments) {
    const rnm::Surface surface = surface_of(arguments[0]);
    const Column source("forward_source", RNM_NAMES_FORWARD_SOURCE), usage("usage", RNM_NAMES_USAGE);
    return table(rnm_surface_maturity_fits, surface.get(),
                 {"maturity", "forward", "discount", source, usage, "quotes", "share_inside", "worst_miss",
                  "worst_strike"},
                 DateColumns(surface));
}

Output warnings(const Arguments &arguments) {
    const rnm::Surface surface = surface_of(arguments[0]);
    const std::vector<rnm::Warning> all = surface.warnings();
    const std::vector<rnm::Severity> severities = surface.severities();
    const std::array names{"kind", "maturity", "size", "message"};
    const DateColumns dates(surface);
    Output out = std::make_unique<Result>(all.size() + 1, names.size() + dates.size() + 1);
    for (const char *name : names) {
        out->add(name);
    }
    dates.add_header(*out);
    // The severity is last, because sheets refer to the other columns by their numbers.
    out->add("severity");
    for (std::size_t row = 0; row < all.size(); row++) {
        const rnm::Warning &warning = all[row];
        out->add(rnm::name(warning.kind));
        out->add(warning.maturity);
        out->add(warning.size);
        out->add(warning.message);
        dates.add_row(*out, warning.maturity);
        out->add(rnm::name(severities[row]));
    }
    return out;
}

Output events(const Arguments &arguments) {
    const rnm::Surface surface = surface_of(arguments[0]);
    return table(rnm_surface_events, surface.get(),
                 {"start", "end", "implied_move", "maturity", "atm_vol", "ex_event_vol"},
                 DateColumns(surface), "end");
}

Output certificate(const Arguments &arguments) {
    return table(rnm_surface_certificate, surface_of(arguments[0]).get(),
                 {flag_column("holds"),
                  "repricing_error",
                  "repricing_error_maturity",
                  "repricing_error_strike",
                  "mass_error",
                  "mass_error_maturity",
                  "mean_error",
                  "mean_error_maturity",
                  "least_density",
                  "least_density_maturity",
                  "least_density_strike",
                  "least_calendar_slack",
                  "least_calendar_slack_maturity",
                  "least_calendar_slack_strike",
                  "three_piece_intervals",
                  "virtual_nodes",
                  "atoms",
                  "bounded_tails",
                  "plain_tails",
                  "anchored_tails",
                  "pooled_tails"});
}

Output maturities(const Arguments &arguments) {
    const std::vector<double> all = surface_of(arguments[0]).maturities();
    Output out = std::make_unique<Result>(all.size(), 1);
    for (const double maturity : all) {
        out->add(maturity);
    }
    return out;
}

Output style_name(const Arguments &arguments) {
    return single(rnm::name(surface_of(arguments[0]).exercise()));
}

Output explanation(const Range &cells) {
    if (cells.at(0, 0).type() == xl::missing) {
        return single(latest_failure());
    }
    for (std::size_t row = 0; row < cells.rows(); row++) {
        for (std::size_t column = 0; column < cells.columns(); column++) {
            if (const xl::Value &cell = cells.at(row, column); cell.type() == xl::error) {
                const std::optional<CellPosition> position = cells.position(row, column);
                return single(
                    failure_message(position ? position : calling_cell(), cell.as.error)
                        .value_or("no message: the value is undefined, does not come from rnm, or was "
                                  "calculated before the workbook was reopened"));
            }
        }
    }
    return single("");
}

} // namespace

SHEET_FUNCTION(BUILD, 8, "Makes a surface that passes through every price or vol. Refuses arbitrage.",
               market_parameters({anchored_tail, max_anchored_index}),
               skipped_in_wizard(handles([](const Arguments &arguments) {
                   return make_surface(arguments, false);
               })))
SHEET_FUNCTION(FIT, 9,
               "Fits a smooth surface to bids and asks, or to noisy prices or vols. Infers the forwards that "
               "are not given. If the result mentions warnings, RNM.WARNINGS lists them.",
               market_parameters({{"smoothness", "Optional. 1 by default; try factors of 10."},
                                  anchored_tail,
                                  max_anchored_index}),
               skipped_in_wizard(handles([](const Arguments &arguments) {
                   return make_surface(arguments, true);
               })))
SHEET_FUNCTION(SCENARIO, 7,
               "Makes the surface after a move of the market, free of arbitrage and without a refit.",
               {handle_parameter,
                {"spot_move", "Optional. Relative, such as -10%."},
                ssr_parameter,
                {"vol_shifts", "Optional. One shift for all vols, such as 1%, or two columns: increasing "
                               "maturities or dates, and the shift from each on."},
                {"rate_shift", "Optional. Parallel and continuously compounded, such as 0.25%."},
                {"yield_shift", "Optional. The same for the dividend yield."},
                {"time", "Optional. The years that pass, such as 1/365, or a tenor or the date that is "
                         "reached. Each expiry keeps its vols."}},
               skipped_in_wizard(handles(scenario)))
SHEET_FUNCTION(ENSEMBLE, 3,
               "A column of alternative surfaces that fit the quotes about as well. RNM.BAND turns results "
               "computed on them into error bars.",
               {{"fit", "The cell of RNM.FIT."},
                {"members", "Optional. How many surfaces; 100 by default."},
                {"seed", "Optional. A whole number that seeds the random draws; 1 by default."}},
               skipped_in_wizard(handles(ensemble)))
SHEET_FUNCTION(VIOLATIONS, 6, "Lists every arbitrage in the quotes.", market_parameters(),
               skipped_in_wizard(violations))
SHEET_FUNCTION(LEGS, 6, "Lists the portfolios that earn the arbitrages of RNM.VIOLATIONS.",
               market_parameters(), skipped_in_wizard(legs))
SHEET_FUNCTION(VIOLATION_NOTES, 6,
               "Lists the assumptions, skipped input and warnings from reading the quotes for RNM.VIOLATIONS "
               "and RNM.LEGS.",
               market_parameters(), skipped_in_wizard(violation_notes))
SHEET_FUNCTION(NOTES, 1,
               "Lists the assumptions and skipped input (kind: note) and the warnings (kind: doubt) from "
               "reading a surface's quotes.",
               {handle_parameter}, surface_notes)
SHEET_FUNCTION(SUMMARY, 2, "A row for each maturity: its forward, vols and quantiles.",
               {handle_parameter,
                {"maturities", "Optional. Dates, tenors or years; the quoted maturities by default."}},
               summary)
SHEET_FUNCTION(MATURITIES, 1, "Lists the quoted maturities.", {handle_parameter}, maturities)
SHEET_FUNCTION(HORIZON, 1, "The longest maturity that the surface covers, in years.", {handle_parameter},
               [](const Arguments &arguments) { return single(surface_of(arguments[0]).horizon()); })
SHEET_FUNCTION(EXERCISE, 1, "Says whether the quotes were taken as european or american.", {handle_parameter},
               style_name)
SHEET_FUNCTION(QUOTE_FITS, 1, "Reports each quote's fitted price, and how the fit used the quote.",
               {handle_parameter}, quote_fits)
SHEET_FUNCTION(MATURITY_FITS, 1,
               "Reports each maturity of a fit: its forward, and how closely its quotes are matched.",
               {handle_parameter}, maturity_fits)
SHEET_FUNCTION(WARNINGS, 1, "Lists the warnings about a surface. Clean quotes give only the header.",
               {handle_parameter}, warnings)
SHEET_FUNCTION(EVENTS, 1, "Lists the implied move of each event, such as earnings, and the vol without it.",
               {handle_parameter}, events)
SHEET_FUNCTION(CERTIFICATE, 1, "Checks the finished surface against its quotes and for arbitrage.",
               {handle_parameter}, certificate)
SHEET_FUNCTION(ERROR, 1, "Says why a cell shows an error, and is empty if it shows none.",
               {{"cell",
                 "A cell or range with a function of rnm. A macro leaves it out, for the latest message."}},
               [](const Arguments &arguments) { return explanation(arguments[0]); })
SHEET_FUNCTION(VERSION, 0, "The version of rnm.", {},
               [](const Arguments &) { return single(rnm::version()); })

} // namespace addin
