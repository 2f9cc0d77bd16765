"""Writes the sample workbook of the Excel add-in.

python3 workbook.py OUT.xlsx
"""

import math
import sys
from collections.abc import Mapping
from datetime import date, datetime
from statistics import NormalDist

from xlsxwriter import Workbook  # type: ignore[import-untyped]
from xlsxwriter.utility import xl_cell_to_rowcol  # type: ignore[import-untyped]

TODAY = date(2026, 1, 30)
EXPIRIES = [date(2026, 3, 20), date(2026, 6, 18), date(2026, 12, 18)]
STRIKES = range(70, 131, 4)
SPOT, RATE, YIELD = 100.0, 0.03, 0.01

MEMBERS = 100
# The chart has this many steps of price.
STEPS = 60

BLUE = "#005AA0"
DATE = {"num_format": "yyyy-mm-dd"}
PRICE = {"num_format": "0.00"}
SMALL = {"num_format": "0.0000"}
PERCENT = {"num_format": "0.0%"}
TITLE = {"bold": True, "font_size": 13, "font_color": BLUE}
HEADER = {"bold": True, "bottom": 1, "align": "right"}
INPUT = {"bg_color": "#FFF4CC", "align": "right"}

Style = Mapping[str, object]


def bid_and_ask(expiry: date, strike: float, sign: int) -> list[float]:
    """Black's price on an SSVI smile (Gatheral and Jacquier, 2014), in a spread of whole cents.

    The total variance at k = ln(K / F) is θ/2 (1 + ρφk + √((φk + ρ)² + 1 - ρ²)). A call has the sign 1.
    """
    years = (expiry - TODAY).days / 365
    forward = SPOT * math.exp((RATE - YIELD) * years)
    k, theta, rho = math.log(strike / forward), 0.2**2 * years, -0.6
    phi = 0.8 / math.sqrt(theta)
    total_vol = math.sqrt(theta / 2 * (1 + rho * phi * k + math.sqrt((phi * k + rho) ** 2 + 1 - rho**2)))
    d1, cdf = total_vol / 2 - k / total_vol, NormalDist().cdf
    price = (
        math.exp(-RATE * years) * sign * (forward * cdf(sign * d1) - strike * cdf(sign * (d1 - total_vol)))
    )
    half_spread = 0.02 + 0.01 * price
    return [
        max(0, math.floor(100 * (price - half_spread))) / 100,
        math.ceil(100 * (price + half_spread)) / 100,
    ]


class Sheet:
    def __init__(self, workbook: Workbook, name: str, width: int) -> None:
        self.workbook, self.cells = workbook, workbook.add_worksheet(name)
        self.cells.set_column("A:V", width)

    def put(self, first: str, values: list[object], style: Style | None = None) -> None:
        """Constants and plain formulas, in a row."""
        self.cells.write_row(first, values, self.workbook.add_format(style))

    def spill(self, area: str, formula: str, styles: list[Style], has_header: bool = False) -> None:
        """A formula of the add-in, with a style for each column of its result."""
        (top, left), (bottom, right) = (xl_cell_to_rowcol(cell) for cell in area.split(":"))
        for row in range(top, bottom + 1):
            for column, style in zip(range(left, right + 1), styles, strict=True):
                cell_format = self.workbook.add_format(HEADER if has_header and row == top else style)
                if (row, column) == (top, left):
                    # Excel stores the functions of an XLL under this prefix, and does not show it.
                    self.cells.write_dynamic_array_formula(
                        area, formula.replace("RNM.", "_xll.RNM."), cell_format
                    )
                else:
                    self.cells.write_blank(row, column, None, cell_format)


def add_chain(sheet: Sheet) -> None:
    sheet.put("A1", ["Quote date", "Expiry", "Call bid", "Call ask", "Strike", "Put bid", "Put ask"], HEADER)
    options = ((expiry, strike) for expiry in EXPIRIES for strike in STRIKES)
    for row, (expiry, strike) in enumerate(options, 2):
        sheet.put(f"A{row}", [TODAY, expiry], DATE)
        sheet.put(
            f"C{row}", [*bid_and_ask(expiry, strike, 1), strike, *bid_and_ask(expiry, strike, -1)], PRICE
        )
    sheet.cells.freeze_panes(1, 0)


def add_fit(sheet: Sheet) -> None:
    sheet.put("A1", ["Risk-neutral distributions from the quotes on the sheet Chain"], TITLE)
    sheet.put("A2", ["Load rnm.xll, enable editing, and press Ctrl+Alt+F9. The sample quotes are synthetic."])
    sheet.put("A4", ["Surface"])
    sheet.spill("B4:B4", "=RNM.FIT(Chain!A1:G2000)", [{}])
    sheet.put("A5", ["Error, if any"])
    sheet.spill("B5:B5", "=RNM.ERROR(B4)", [{"font_color": "#D73C00"}])
    sheet.put("A6", ["Maturity", None, "Any date or tenor, such as 3M, up to the last expiry."])
    sheet.put("B6", [EXPIRIES[1]], INPUT | DATE)
    sheet.put("U4", ["Ensemble"], TITLE)
    sheet.spill(f"U5:U{4 + MEMBERS}", f"=RNM.ENSEMBLE(B4,{MEMBERS})", [{}])


def band(function: str, inputs: str) -> str:
    return f"=RNM.BAND(RNM.{function}(U5:U{4 + MEMBERS},B6,TRANSPOSE({inputs})))"


def add_quantiles(sheet: Sheet) -> None:
    sheet.put("A8", ["Quantiles, with 90% bands"], TITLE)
    sheet.put("A9", ["level", "price", "low", "high"], HEADER)
    for row, level in enumerate([0.01, 0.05, 0.5, 0.95, 0.99], 10):
        sheet.put(f"A{row}", [level], INPUT | PERCENT)
    sheet.spill("B10:B14", "=RNM.QUANTILE(B4,B6,A10:A14)", [PRICE])
    sheet.spill("C10:D14", band("QUANTILE", "A10:A14"), [PRICE] * 2)


def add_greeks(sheet: Sheet) -> None:
    sheet.put("F8", ["Greeks of a"], TITLE)
    sheet.put("G8", ["put"], INPUT)
    sheet.put("F9", ["strike", "price", "delta", "gamma", "vega", "theta"], HEADER)
    for row in range(10, 15):
        sheet.put(f"F{row}", [f"=B{row}"], PRICE)
    sheet.spill("G10:K14", "=RNM.GREEK(B4,B6,B10:B14,G8,G9:K9)", [PRICE, SMALL, SMALL, PRICE, PRICE])


def add_density(sheet: Sheet) -> None:
    last = 10 + STEPS
    sheet.put("O4", ["Data of the chart"], TITLE)
    for row, (name, level) in enumerate([("from", 0.002), ("to", 0.998)], 7):
        sheet.put(f"O{row}", [name])
        sheet.spill(f"P{row}:P{row}", f"=RNM.QUANTILE(B4,B6,{level})", [PRICE])
    sheet.put("O9", ["price", "density", "low", "high", "90% band"], HEADER)
    for step in range(STEPS + 1):
        sheet.put(f"O{10 + step}", [f"=(P8-P7)*{step}/{STEPS}+P7"], PRICE)
        sheet.put(f"S{10 + step}", [f"=R{10 + step}-Q{10 + step}"], SMALL)
    sheet.spill(f"P10:P{last}", f"=RNM.SMOOTH_PDF(B4,B6,O10:O{last})", [SMALL])
    sheet.spill(f"Q10:R{last}", band("SMOOTH_PDF", f"O10:O{last}"), [SMALL] * 2)

    def series(column: str) -> dict[str, object]:
        return {
            "name": f"=Fit!${column}$9",
            "categories": f"=Fit!$O$10:$O${last}",
            "values": f"=Fit!${column}$10:${column}${last}",
        }

    # The band's width is stacked on its low end, which has no fill.
    chart = sheet.workbook.add_chart({"type": "area", "subtype": "stacked"})
    chart.add_series(series("Q") | {"fill": {"none": True}})
    chart.add_series(series("S") | {"fill": {"color": BLUE, "transparency": 70}})
    line = sheet.workbook.add_chart({"type": "line"})
    line.add_series(series("P") | {"line": {"color": BLUE, "width": 1.5}})
    chart.combine(line)
    chart.set_title({"name": "Density at the maturity", "name_font": {"size": 12}})
    chart.set_x_axis({"name": "price", "num_format": "0.0", "interval_unit": 6, "interval_tick": 6})
    chart.set_y_axis({"num_format": "General", "major_gridlines": {"visible": False}})
    chart.set_legend({"position": "bottom", "delete_series": [0]})
    chart.set_size({"width": 900, "height": 340})
    sheet.cells.insert_chart("A16", chart)


def add_summary(sheet: Sheet) -> None:
    """Comes last on the sheet, so that a longer chain has room to spill."""
    sheet.put("A34", ["Summary"], TITLE)
    styles: list[Style] = [
        SMALL,
        PRICE,
        SMALL,
        PERCENT,
        *[PRICE] * 5,
        PERCENT,
        PERCENT,
        {"align": "right"},
        {},
    ]
    sheet.spill(f"A35:M{35 + len(EXPIRIES)}", "=RNM.SUMMARY(B4)", styles, has_header=True)


def write(path: str) -> None:
    with Workbook(path) as workbook:
        # A fixed time gives the same file at each run.
        workbook.set_properties(
            {"title": "rnm sample", "created": datetime(TODAY.year, TODAY.month, TODAY.day)}
        )
        fit = Sheet(workbook, "Fit", 13)
        fit.cells.set_column("J:J", 18)
        fit.cells.hide_gridlines(2)
        add_chain(Sheet(workbook, "Chain", 12))
        for add in (add_fit, add_quantiles, add_greeks, add_density, add_summary):
            add(fit)


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    write(sys.argv[1])
