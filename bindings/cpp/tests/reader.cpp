// Tests the C++ wrapper's reader, dates, enumeration names, summary and error details.
#include "check.h"
#include "rnm.hpp"

namespace {

using Doubles = std::vector<double>;

// 73 and 146 days after 30 January are 0.2 and 0.4 years.
const char *const chain = "expiry,strike,iv\n"
                          "2026-04-13,90,0.23\n2026-04-13,100,0.2\n2026-04-13,110,0.18\n"
                          "2026-06-25,90,0.23\n2026-06-25,100,0.2\n";

rnm::Reader reader() {
    rnm::Reader made;
    made.set("as_of", "2026-01-30").set("spot", 100).set("rate", 0.1 / 3).set("dividend_yield", 0);
    made.set("calendar_order", true);
    return made;
}

template <class Call> rnm::Error thrown_by(Call call) {
    try {
        call();
    } catch (const rnm::Error &error) {
        return error;
    }
    return {RNM_OK, "nothing was thrown"};
}

void reading() {
    const rnm::Builder builder = reader().read_text(chain);
    rnm::Builder plain;
    plain.set_rates(100, 0.1 / 3, 0).add_vols(0.2, {90, 100, 110}, {0.23, 0.2, 0.18});
    plain.add_vols(0.4, {90, 100}, {0.23, 0.2});
    CHECK(builder.build().marginal(0.3).cdf({80, 105}) == plain.build().marginal(0.3).cdf({80, 105}));
    CHECK(builder.label(0.2).date == "2026-04-13" && builder.doubts().empty() && plain.notes().empty());
    const std::vector<std::string> notes = builder.notes();
    CHECK(std::count(notes.begin(), notes.end(), "read 5 quotes from \"iv\"") == 1);

    const rnm::Cells cells{
        {"iv", "2026-04-13", 46198}, {90, 0.23, 0.23}, {}, {std::string("100"), 0.2, 0.2}, {110, 0.18}};
    CHECK(reader().read_cells(cells).build().save() == builder.build().save());
    const rnm::Cells days{{"maturity", "strike", "iv", "volume"}, {30, 100, 0.2, 0}, {60, 100, 0.2, {}}};
    CHECK(reader().set("lenient", true).read_cells(days).doubts().size() == 1);
}

/// The expiry appears only in the file's name.
void files(const std::filesystem::path &folder) {
    const std::filesystem::path path = folder / "vols-exp-2026-04-13.csv";
    std::ofstream(path) << "strike,iv\n90,0.23\n100,0.2\n";
    CHECK(reader().read_file(path).build().maturities() == Doubles{0.2});
    CHECK(reader().set("name", "exp-2026-06-25.csv").read_file(path).build().maturities() == Doubles{0.4});
    std::filesystem::remove(path);
    for (const std::filesystem::path &unread : {path, folder}) {
        CHECK(strstr(thrown_by([&] { reader().read_file(unread); }).what(), "cannot read") != nullptr);
    }
}

void dates(const rnm::Surface &surface) {
    const std::string day = "2026-04-13";
    const auto put = rnm::OptionKind::put;
    CHECK(surface.years(day) == 0.2 && surface.marginal("3M").maturity() == 0.25);
    CHECK(surface.years({"3M", "2026-06-25"}) == (Doubles{0.25, 0.4}));
    CHECK(surface.label(0.4).date == "2026-06-25" && surface.label(day).time == "2026-04-13T16:00:00-04:00");
    CHECK(surface.american(day, put, 95) == surface.american(0.2, put, 95));
    CHECK(surface.american("3M", put, {95}) == surface.american(0.25, put, {95}));
    CHECK(surface.local_vol("3M", {90, 95}) == surface.local_vol(0.25, {90, 95}));
    CHECK(rnm::Paths(surface, {"2026-04-13", "3M"}).times() == (Doubles{0.2, 0.25}));
    CHECK(rnm::Paths(surface, std::vector{day}).times() == Doubles{0.2});
    CHECK(surface.scenario(rnm::Scenario().time("2026-01-31").vols_from(day, 0.01)).save() ==
          surface.scenario(rnm::Scenario().time(1 / 365.0).vols_from(0.2, 0.01)).save());

    // A literal 0 means 0 years, and is not taken for a null string.
    CHECK(surface.marginal(0).forward() == 100 && surface.label(0).date == "2026-01-30");
    CHECK(surface.american(0, put, 110) == 10 && surface.summary(0).q50 == 100);
    CHECK(surface.local_vol(0, 100) == surface.local_vol(0.0, 100));
    CHECK(rnm::Paths(surface, {0, 0.2}).times().size() == 2 && surface.summary({0}).size() == 1);
    CHECK(surface.scenario(rnm::Scenario().time(0).vols_from(0, 0)).maturities() == surface.maturities());
}

void summary(const rnm::Surface &surface) {
    const rnm::Marginal marginal = surface.marginal(0.25);
    const rnm::Summary row = surface.summary("3M");
    CHECK(row.maturity == 0.25 && row.forward == marginal.forward() && row.discount == marginal.discount());
    CHECK(row.atm_vol == marginal.implied_vol(row.forward) && std::isnan(row.share_inside));
    CHECK((Doubles{row.q01, row.q05, row.q50, row.q95, row.q99}) ==
          marginal.quantile({0.01, 0.05, 0.5, 0.95, 0.99}));
    CHECK(row.variance_swap_vol == std::sqrt(marginal.variance_swap()));
    CHECK(surface.summary().at(1).maturity == 0.4 && surface.summary({"1M", "3M"}).at(1).q05 == row.q05);
    CHECK(rnm::summary_names().size() * sizeof(double) == sizeof row && rnm::summary_names()[5] == "q05");
}

void names() {
    using namespace rnm;
    CHECK(name(Cause::missing_fact) == "missing_fact" && name(OptionKind::put) == "put");
    CHECK(name(Exercise::american) == "american" && name(Usage::no_ask) == "no_ask");
    CHECK(name(ForwardSource::borrowed) == "borrowed" && name(ArbitrageKind::spread) == "spread");
    CHECK(name(Instrument::bond) == "bond" && name(WarningKind::few_quotes) == "few_quotes");
    CHECK(name(Payoff::digital_put) == "digital_put" && name(Greek::vega) == "vega");
}

void errors() {
    const rnm::Error cell = thrown_by([] { reader().read_text(std::string(chain) + "2026-06-25,-5,0.2\n"); });
    CHECK(cell.cause() == rnm::Cause::bad_value && cell.line() == 7U && cell.column() == 2U);
    CHECK(thrown_by([] { rnm::Reader().read_text(chain); }).cause() == rnm::Cause::missing_fact);
    const rnm::Error arbitrage = thrown_by([] {
        rnm::Builder().set_rates(100, 0, 0).add_vols(1, {80, 100, 120}, {0.25, 0.45, 0.18}).build();
    });
    CHECK(arbitrage.cause() == rnm::Cause::arbitrage && arbitrage.maturity() == 1.0 && arbitrage.strike() &&
          !arbitrage.line());
    CHECK(thrown_by([] { reader().set("as_off", 1); }).status() == RNM_INVALID_ARGUMENT);
    CHECK(thrown_by([] { reader().set("root", std::string("SPX\0W", 5)); }).status() == RNM_INVALID_ARGUMENT);
    CHECK(thrown_by([] { reader().read_cells({}); }).status() == RNM_INVALID_ARGUMENT);
}

} // namespace

// NOLINTNEXTLINE(bugprone-exception-escape): an exception fails the test.
int main(int, char **argv) {
    reading();
    files(std::filesystem::absolute(argv[0]).parent_path());
    const rnm::Surface surface = reader().read_text(chain).build();
    dates(surface);
    summary(surface);
    names();
    errors();
}
