"""Times quantiles and draws against SciPy's NumericalInversePolynomial, which is UNU.RAN's PINV.

Usage: unuran.py LIBRNM_SO
"""

import ctypes
import math
import sys
import time
from collections.abc import Callable
from functools import partial

import numpy as np
from numpy.typing import NDArray
from scipy.stats.sampling import NumericalInversePolynomial

Doubles = NDArray[np.float64]

MATURITY = 0.25
VOL = 0.2
USUAL_BATCH = 1 << 16


class Lognormal:
    """PINV needs a smooth density, so both sides get the distribution of a flat smile."""

    def pdf(self, x: float) -> float:
        total_vol = VOL * math.sqrt(MATURITY)
        return math.exp(-0.5 * (math.log(x) / total_vol + total_vol / 2) ** 2) / x if x > 0 else 0.0


class Marginal:
    """That distribution, built by rnm from 200 quotes. Its handles last as long as the program."""

    def __init__(self, library: ctypes.CDLL) -> None:
        self.library = library
        builder, surface, self.handle = ctypes.c_void_p(), ctypes.c_void_p(), ctypes.c_void_p()
        strikes, vols = np.linspace(0.6, 1.5, 200), np.full(200, VOL)
        one, maturity = ctypes.c_double(1), ctypes.c_double(MATURITY)
        require(library.rnm_builder_new(ctypes.byref(builder)))
        require(library.rnm_builder_set_forward(builder, maturity, one, one))
        require(library.rnm_builder_add_vols(builder, maturity, strikes.ctypes, vols.ctypes, size(vols)))
        require(library.rnm_builder_build(builder, ctypes.byref(surface)))
        require(library.rnm_surface_marginal(surface, maturity, ctypes.byref(self.handle)))

    def quantile(self, levels: Doubles) -> Doubles:
        out = np.empty_like(levels)
        require(self.library.rnm_marginal_quantile(self.handle, levels.ctypes, out.ctypes, size(out)))
        return out

    def sample(self, count: int) -> Doubles:
        out, zero = np.empty(count), ctypes.c_uint64(0)
        require(self.library.rnm_marginal_sample(self.handle, zero, zero, out.ctypes, size(out)))
        return out


def size(values: Doubles) -> ctypes.c_size_t:
    return ctypes.c_size_t(len(values))


def require(status: int) -> None:
    if status != 0:
        sys.exit(f"rnm failed with status {status}")


def compare(name: str, batch: int, ours: Callable[[], object], theirs: Callable[[], object]) -> None:
    best = [math.inf, math.inf]
    for _ in range(3 if batch > USUAL_BATCH else 40):
        for candidate, work in enumerate([ours, theirs]):
            start = time.perf_counter_ns()
            work()
            best[candidate] = min(best[candidate], (time.perf_counter_ns() - start) / batch)
    print(f"{name:<34}{batch:>10}{best[0]:>12.2f}{best[1] / best[0]:>11.2f}x")


def main() -> None:
    random = np.random.default_rng(1)
    make_ours = partial(Marginal, ctypes.CDLL(sys.argv[1]))
    make_theirs = partial(
        NumericalInversePolynomial, Lognormal(), center=1.0, domain=(0, math.inf), random_state=random
    )
    print(f"\n{'from Python':<34}{'batch':>10}{'rnm ns':>12}{'SciPy':>12}")
    compare("set-up", 1, make_ours, make_theirs)
    ours, theirs = make_ours(), make_theirs()
    for batch in [1, 16, USUAL_BATCH, 10_000_000]:
        levels = random.random(batch)
        for name, each in [("quantile", levels), ("quantile, sorted", np.sort(levels))]:
            compare(name, batch, partial(ours.quantile, each), partial(theirs.ppf, each))
        compare("sample", batch, partial(ours.sample, batch), partial(theirs.rvs, batch))


if __name__ == "__main__":
    main()
