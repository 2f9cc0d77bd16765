"""Times a batch from Python against the same from C, and the fit against oipd's.

`make bench-python` runs it. Usage: python.py BATCH_LIBRARY YFINANCE_CHAIN
"""

import ctypes
import sys
import time
import warnings
from collections.abc import Callable
from functools import partial

import numpy as np
import oipd
import pandas as pd

import rnm
from rnm import _library

# Each timing covers this many values, and the fastest of this many timings is reported.
VALUES, ROUNDS = 10_000_000, 25


def seconds(*tasks: Callable[[], object], rounds: int = ROUNDS) -> list[float]:
    """The best time of each task, timed alternately."""

    def once(work: Callable[[], object]) -> float:
        start = time.process_time()
        work()
        return time.process_time() - start

    return [min(own) for own in zip(*([once(work) for work in tasks] for _ in range(rounds)), strict=True)]


def repeated(work: Callable[[], object], times: int) -> None:
    for _ in range(times):
        work()


def batches(marginal: rnm.Marginal, loop: ctypes.CDLL) -> None:
    loop.repeat.argtypes = [ctypes.c_void_p] * 4 + [ctypes.c_size_t] * 2
    print("curve     values   C, ns   Python time / C time, with and without out=")
    for name, curve in [("cdf", marginal.cdf), ("quantile", marginal.ppf)]:
        for count in (10_000, 100_000, 1_000_000):
            levels, out, times = np.random.default_rng(1).random(count), np.empty(count), VALUES // count
            values = levels if name == "quantile" else marginal.ppf(levels)
            arguments = (_library.function(f"marginal_{name}"), marginal._handle, values.ctypes, out.ctypes)
            tasks = [partial(repeated, partial(curve, values, out=buffer), times) for buffer in (out, None)]
            in_c, *others = seconds(partial(loop.repeat, *arguments, count, times), *tasks)
            ratios = [other / in_c for other in others]
            print(f"{name:8}{count:8}{1e9 * in_c / VALUES:8.2f}{ratios[0]:8.2f}{ratios[1]:8.2f}")


def fits(path: str) -> None:
    """Times the expiry with the most quotes. oipd is given the spot and the rate that rnm infers."""
    chain = pd.read_csv(path)
    chain = chain[chain.contractSymbol.str[:-9] == chain.contractSymbol.str[:-9].mode()[0]]
    surface = rnm.fit(chain)
    marginal = surface.marginal(surface.horizon)
    market = oipd.MarketInputs(
        valuation_date=surface.label(0, "date"),
        underlying_price=marginal.forward * marginal.discount,
        risk_free_rate=-np.log(marginal.discount) / marginal.maturity,
    )
    theirs = chain.rename(columns={"lastPrice": "last_price", "expiration": "expiry"})
    own, other = seconds(
        lambda: rnm.fit(chain).marginal(surface.horizon).ppf(0.05),
        lambda: oipd.VolCurve().fit(theirs, market).implied_distribution().quantile(0.05),
        rounds=2,
    )
    print(f"{len(chain)} quotes to a quantile: rnm {own:.4f} s, oipd {other:.2f} s, {other / own:.0f} times")


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    whole = rnm.fit(sys.argv[2])
    batches(whole.marginal(whole.horizon), ctypes.CDLL(sys.argv[1]))
    fits(sys.argv[2])
