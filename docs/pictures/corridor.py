"""Draws one maturity's call price curve and its no-arbitrage bounds into corridor.png, beside this file.

The lower bound is the call price curve of the previous maturity. The upper bound is the lower convex hull of this
maturity's quotes and all later ones.
"""

from itertools import combinations
from pathlib import Path

import numpy as np
from matplotlib import pyplot
from numpy.typing import NDArray

import rnm

Doubles = NDArray[np.float64]

EARLIER, OWN, LATER = 0.25, 0.5, 0.6
STRIKES = {EARLIER: [0.8, 0.95, 1.05, 1.2], OWN: [0.7, 1.0, 1.35], LATER: [0.85, 1.15]}


def build() -> rnm.Surface:
    """A skewed smile on a forward of 1, with each maturity on strikes of its own."""
    maturities = [maturity for maturity, strikes in STRIKES.items() for _ in strikes]
    strikes = np.concatenate(list(STRIKES.values()))
    quotes = {"maturity": maturities, "strike": strikes, "vol": 0.3 - 0.1 * np.log(strikes)}
    return rnm.build(quotes, spot=1.0, rate=0.0)


def lower_hull(points: list[tuple[float, float]], x: Doubles) -> Doubles:
    """The lowest of the chords between the points. The library does not export its upper bounds."""
    chords = [
        np.interp(x, [start, end], [first, last], left=np.inf, right=np.inf)
        for (start, first), (end, last) in combinations(sorted(points), 2)
    ]
    return np.asarray(np.min(chords, axis=0))


def main() -> None:
    surface, x = build(), np.linspace(0.65, 1.35, 701)
    own, later = ([(k, float(surface.marginal(t).call(k))) for k in STRIKES[t]] for t in (OWN, LATER))
    lower_bound, curve = surface.marginal(EARLIER).call(x), surface.marginal(OWN).call(x)
    upper_bound = lower_hull([(0.0, 1.0), *own, *later], x)

    figure, panels = pyplot.subplots(1, 2, figsize=(10, 3.8), layout="constrained")
    for axes, base, title in zip(
        panels, (0 * x, lower_bound), ("call price", "call price minus the lower bound")
    ):
        axes.fill_between(
            x, lower_bound - base, upper_bound - base, color="0.9", label="arbitrage-free region"
        )
        axes.plot(x, upper_bound - base, color="C3", label="upper bound")
        axes.plot(x, curve - base, color="black", label=f"curve at {OWN} years")
        axes.plot(x, lower_bound - base, color="C0", label=f"lower bound: curve at {EARLIER} years")
        for points, style, label in (
            (own, "ko", f"quotes at {OWN} years"),
            (later, "C3v", f"quotes at {LATER} years"),
        ):
            strikes, prices = np.array(points).T
            axes.plot(strikes, prices - np.interp(strikes, x, base), style, label=label)
        axes.set(xlabel="strike / forward", title=title)
    panels[0].legend(frameon=False)
    figure.savefig(Path(__file__).with_suffix(".png"), dpi=100)


if __name__ == "__main__":
    main()
