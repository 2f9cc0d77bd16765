"""Plots of densities, smiles and quantile fans, with matplotlib."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from ._library import Doubles
from .errors import InvalidArgumentError

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from ._ensemble import Ensemble
    from ._reading import Times
    from ._surface import Surface

Kind = Literal["density", "smile", "fan"]

_MAX_CURVES = 6
_FAN_STEPS = 30
_FAN_LEVELS = (0.99, 0.95, 0.75, 0.5, 0.25, 0.05, 0.01)


def draw(
    surface: Surface, ensemble: Ensemble | None, kind: Kind, times: Times | None, ax: Axes | None
) -> Axes:
    """Draws on the axes, or on new ones."""
    if kind not in ("density", "smile", "fan"):
        raise InvalidArgumentError(f"{kind!r} is not one of density, smile, fan")
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.subplots()[1]
    axes, quoted = ax, surface.maturities

    def curves(x: Doubles, evaluate: Callable[[Surface], Any], labels: list[str]) -> Any:
        """Plots `evaluate(surface)`, which has a column for each label, with any error bands. Returns the colour."""
        lines = axes.plot(x, evaluate(surface))
        band = ensemble.band(evaluate) if ensemble is not None else None
        for column, (line, label) in enumerate(zip(lines, labels, strict=True)):
            line.set_label(label)
            if band is not None:
                low, high = (np.reshape(end, (len(x), -1))[:, column] for end in (band.low, band.high))
                axes.fill_between(x, low, high, color=line.get_color(), alpha=0.25, linewidth=0)
        return lines[0].get_color()

    if kind == "fan":
        required_times = [*quoted, surface.horizon] if times is None else surface._all_years(times)
        # The fan widens with the square root of time, so the steps start short.
        years = np.union1d(
            max(required_times, default=0) * np.linspace(0, 1, _FAN_STEPS + 1) ** 2, required_times
        )
        curves(years, partial(_quantiles, years=years), [f"{level:.0%}" for level in _FAN_LEVELS])
        axes.set(xlabel="years", ylabel="quantile of the price")
    else:
        # Evenly spaced in the square root of time, so that the distributions' widths are evenly spaced.
        wanted = np.linspace(np.sqrt(quoted[-1]) / _MAX_CURVES, np.sqrt(quoted[-1]), _MAX_CURVES) ** 2
        spaced_out = np.unique(quoted[np.abs(quoted - wanted[:, None]).argmin(axis=1)])
        chosen = (
            surface._all_years(times)
            if times is not None
            else quoted
            if len(quoted) <= _MAX_CURVES
            else spaced_out
        )
        quotes, peak = surface.quote_fits("dict"), 0.0
        for maturity in chosen:
            marginal = surface.marginal(maturity)
            prices = np.linspace(*marginal.interval(0.995), 300)
            evaluate = partial(_values, kind=kind, maturity=maturity, prices=prices)
            colour = curves(prices, evaluate, [surface.label(maturity)])
            # A spike at zero, where a firm may default, must not hide the rest.
            peak = max(peak, marginal.smooth_pdf(prices[prices >= 0.2 * marginal.forward]).max(initial=0))
            shown = (quotes["maturity"] == marginal.maturity) & (quotes["usage"] == "used")
            shown &= (prices[0] <= quotes["strike"]) & (quotes["strike"] <= prices[-1])
            if kind == "smile":
                strikes, bids, asks = (quotes[name][shown] for name in ("strike", "bid_vol", "ask_vol"))
                axes.vlines(strikes, bids, asks, color="0.3", linewidth=0.8)
                axes.scatter([strikes, strikes], [bids, asks], color=colour, marker="_", linewidths=0.8)
        if kind == "density":
            axes.set(xlabel="price", ylabel="density", ylim=(0, 1.15 * peak or None))
        else:
            axes.set(xlabel="strike", ylabel="implied vol")
    axes.legend()
    return axes


def _quantiles(surface: Surface, years: Doubles) -> Doubles:
    return np.array([surface.marginal(maturity).ppf(_FAN_LEVELS) for maturity in years])


def _values(surface: Surface, kind: Kind, maturity: float, prices: Doubles) -> Any:
    marginal = surface.marginal(maturity)
    return marginal.smooth_pdf(prices) if kind == "density" else marginal.implied_vol(prices)
