"""Makes the tutorial's chain, and draws its pictures by running its code. Run it at the top of the checkout."""

import datetime
import re
from pathlib import Path

import numpy as np
from matplotlib import pyplot
from scipy.stats import norm, poisson

TODAY, SPOT, RATE, YIELD = datetime.date(2026, 1, 30), 690.0, 0.04, 0.012
EXPIRIES = ["2026-02-20", "2026-03-20", "2026-06-18", "2026-09-18", "2026-12-18", "2027-06-17"]

# Merton's jump diffusion: the vol, the jumps in a year, and the mean and standard deviation of a log jump.
VOL, JUMPS, JUMP_MEAN, JUMP_STD = 0.13, 0.7, -0.11, 0.11


def call(years: float, strike: float) -> float:
    """A Poisson mixture of Black's prices."""
    counts, growth = np.arange(30), JUMP_MEAN + JUMP_STD**2 / 2
    forwards = SPOT * np.exp((RATE - YIELD - JUMPS * np.expm1(growth)) * years + counts * growth)
    total_vols = np.sqrt(VOL**2 * years + counts * JUMP_STD**2)
    d1 = np.log(forwards / strike) / total_vols + total_vols / 2
    prices = forwards * norm.cdf(d1) - strike * norm.cdf(d1 - total_vols)
    return float(np.exp(-RATE * years) * poisson.pmf(counts, JUMPS * years) @ prices)


def chain() -> str:
    """In the layout of Cboe's export, with spreads in cents that lie unevenly around the true prices."""
    generator = np.random.default_rng(1)
    lines = [
        f"A made-up index,Last: {SPOT}",
        f'"Date: {TODAY:%B %d, %Y} at 4:15 PM EST"',
        "Expiration Date,Calls,Bid,Ask,Strike,Puts,Bid,Ask",
    ]
    for expiry in map(datetime.date.fromisoformat, EXPIRIES):
        years = (expiry - TODAY).days / 365
        for strike in np.unique(5 * np.round(SPOT * np.exp(np.linspace(-0.3, 0.25, 25) * years**0.4) / 5)):
            parity = strike * np.exp(-RATE * years) - SPOT * np.exp(-YIELD * years)
            sides = []
            for kind, price in [("C", call(years, strike)), ("P", call(years, strike) + parity)]:
                spread, fraction = 0.05 + 0.04 * price, generator.uniform(0.2, 0.8)
                bid, ask = max(0, price - fraction * spread), price + (1 - fraction) * spread
                sides.append(f"XSP{expiry:%y%m%d}{kind}{1000 * strike:08.0f},{bid:.2f},{ask:.2f}")
            lines.append(f"{expiry:%a %b %d %Y},{sides[0]},{strike:.2f},{sides[1]}")
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    Path("docs/chain.csv").write_text(chain())
    page = Path("docs/tutorial.md").read_text("utf-8")
    pyplot.rcParams.update({"backend": "agg", "figure.figsize": (7, 3.6), "figure.autolayout": True})
    exec("\n".join(re.findall(r"```python\n(.*?)```", page, re.DOTALL)), {})  # noqa: S102
    for number, name in zip(pyplot.get_fignums(), re.findall(r"\((pictures/.*?)\)", page), strict=True):
        pyplot.figure(number).savefig(f"docs/{name}", dpi=90)
    year = (datetime.date(2026, 12, 18) - TODAY).days / 365
    crash_probability = 1 + (call(year, 0.7 * SPOT + 0.01) - call(year, 0.7 * SPOT - 0.01)) / 0.02 * np.exp(
        RATE * year
    )
    print(f"The true probability of a 30% fall is {crash_probability:.2%}")
