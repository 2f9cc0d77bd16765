"""The distribution at one maturity."""

from __future__ import annotations

import ctypes
import math
import warnings
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from . import _tables
from ._library import (
    CHUNK,
    CONSTANTS,
    SLOW_CHUNK,
    Doubles,
    batch,
    call,
    create,
    doubles,
    encoded,
    fill_random,
    number,
    unsigned,
    value_of,
)
from .errors import ExerciseWarning, InvalidArgumentError

if TYPE_CHECKING:
    from ._surface import Surface

Payoff = Literal["call", "put", "digital_call", "digital_put"]
Greek = Literal["price", "delta", "gamma", "vega", "theta"]


class Marginal:
    """The risk-neutral distribution of the price at one maturity, from `Surface.marginal`.

    It behaves like a frozen SciPy distribution. Methods such as `cdf` take a number or an array of any shape, do not
    copy contiguous float64 input, and write to `out` if it is given. NaN, or a probability outside 0 to 1, gives NaN.
    Below, S is the price of the underlying at the maturity T, and F is the forward.

    Attributes:
        surface: The surface that it came from.
        maturity: In years.
        forward: The forward, which is the mean.
        discount: The discount factor of option prices.
    """

    def __init__(self, surface: Surface, maturity: float) -> None:
        self.surface = surface
        self._handle = create("marginal", "surface_marginal", surface._handle, maturity)
        self.maturity: float = number("marginal_maturity", self._handle)
        self.forward: float = number("marginal_forward", self._handle)
        self.discount: float = number("marginal_discount", self._handle)

    def __reduce__(self) -> tuple[Any, ...]:
        return Marginal, (self.surface, self.maturity)

    def __repr__(self) -> str:
        return f"<rnm.Marginal: {self.surface.label(self.maturity)}, forward {self.forward:.6g}>"

    def _curve(self, name: str, values: ArrayLike, out: Doubles | None) -> Any:
        chunk = SLOW_CHUNK if name.endswith(("moment", "shortfall")) else CHUNK
        return batch(f"marginal_{name}", (self._handle,), values, out, chunk)

    def _ranges(self, name: str, lower: ArrayLike, upper: ArrayLike) -> Any:
        starts, ends = map(doubles, np.broadcast_arrays(lower, upper))
        out = np.empty(starts.shape)
        for done in range(0, out.size, SLOW_CHUNK):
            addresses = (array.ctypes.data + 8 * done for array in (starts, ends, out))
            call(name, self._handle, *addresses, min(SLOW_CHUNK, out.size - done))
        return out[()]

    def pdf(self, x: ArrayLike, *, out: Doubles | None = None) -> Any:
        """The exact density, a step function. It excludes any point masses; see `atoms`."""
        return self._curve("pdf", x, out)

    def smooth_pdf(self, x: ArrayLike, *, out: Doubles | None = None) -> Any:
        """A smoothed, continuous version of the density, for plots."""
        return self._curve("smooth_pdf", x, out)

    def cdf(self, x: ArrayLike, *, out: Doubles | None = None) -> Any:
        """The probability that S <= x."""
        return self._curve("cdf", x, out)

    def sf(self, x: ArrayLike, *, out: Doubles | None = None) -> Any:
        """The probability that S > x. In the right tail it is more accurate than 1 - cdf(x)."""
        return self._curve("sf", x, out)

    def ppf(self, q: ArrayLike, *, out: Doubles | None = None) -> Any:
        """The quantile: the least x with cdf(x) >= q."""
        return self._curve("quantile", q, out)

    def isf(self, q: ArrayLike, *, out: Doubles | None = None) -> Any:
        """The inverse survival function: the least x with sf(x) <= q."""
        return self._curve("inverse_sf", q, out)

    def call(self, strike: ArrayLike, *, out: Doubles | None = None) -> Any:
        """The discounted price of a call."""
        return self._curve("call", strike, out)

    def put(self, strike: ArrayLike, *, out: Doubles | None = None) -> Any:
        """The discounted price of a put."""
        return self._curve("put", strike, out)

    def digital_call(self, strike: ArrayLike, *, out: Doubles | None = None) -> Any:
        """The discounted price of an option that pays 1 if S > strike."""
        return self._curve("digital_call", strike, out)

    def digital_put(self, strike: ArrayLike, *, out: Doubles | None = None) -> Any:
        """The discounted price of an option that pays 1 if S <= strike."""
        return self._curve("digital_put", strike, out)

    def implied_vol(self, strike: ArrayLike, *, out: Doubles | None = None) -> Any:
        """The Black implied vol, which is 0 where options have no time value."""
        return self._curve("implied_vol", strike, out)

    def left_shortfall(self, q: ArrayLike, *, out: Doubles | None = None) -> Any:
        """The mean of S in the left tail that has probability q."""
        return self._curve("left_shortfall", q, out)

    def right_shortfall(self, q: ArrayLike, *, out: Doubles | None = None) -> Any:
        """The mean of S in the right tail that has probability q."""
        return self._curve("right_shortfall", q, out)

    def rvs(self, size: int | tuple[int, ...] | None = None, random_state: Any = None) -> Any:
        """Random draws of S. `random_state` is a NumPy Generator, RandomState or seed; it picks a seed for `sample`."""
        # As in SciPy, the default follows `numpy.random.seed`.
        source: Any = np.random if random_state is None else random_state
        generator = source if hasattr(source, "bytes") else np.random.default_rng(source)
        out = np.empty(() if size is None else size)
        fill_random(
            "marginal_sample",
            (self._handle,),
            int.from_bytes(generator.bytes(8), "little"),
            0,
            out.reshape(-1),
        )
        return out[()]

    def sample(self, count: int, seed: int, offset: int = 0) -> Doubles:
        """`count` random draws of S, starting at position `offset` of the random stream for `seed`.

        A draw depends only on the seed and its position, so it is the same in any language and any split of a job.
        """
        return fill_random("marginal_sample", (self._handle,), seed, offset, np.empty(count))

    def mean(self) -> float:
        """The forward."""
        return self.forward

    def median(self) -> float:
        """The 50% quantile."""
        return float(self.ppf(0.5))

    def moment(self, order: ArrayLike) -> Any:
        """The raw moment E[S**order], which is infinite if a tail is too heavy for that order."""
        return self._curve("moment", order, None) * np.power(self.forward, order)

    def var(self) -> float:
        """The variance of the price."""
        return max(0.0, float(self._curve("moment", 2, None) - 1)) * self.forward**2

    def std(self) -> float:
        """The standard deviation of the price."""
        return math.sqrt(self.var())

    def interval(self, confidence: ArrayLike) -> tuple[Any, Any]:
        """The ends of the central range that has this probability."""
        tail = (1 - doubles(confidence)) / 2
        if np.any((tail < 0) | (tail > 0.5)):
            raise InvalidArgumentError("the confidence must lie from 0 to 1")
        return self.ppf(tail), self.isf(tail)

    def support(self) -> tuple[float, float]:
        """The lowest and the highest possible price."""
        return float(self.ppf(0)), float(self.ppf(1))

    def probability(self, lower: ArrayLike, upper: ArrayLike) -> Any:
        """The probability of lower < S <= upper."""
        return self._ranges("marginal_probability", lower, upper)

    def partial_expectation(self, lower: ArrayLike, upper: ArrayLike) -> Any:
        """The undiscounted partial expectation E[S; lower < S <= upper]."""
        return self._ranges("marginal_partial_expectation", lower, upper)

    def greek(self, greek: Greek, strikes: ArrayLike, *, payoff: Payoff = "call", ssr: float = 0.0) -> Any:
        """One Greek of a European option, at each strike.

        `ssr` is the skew-stickiness ratio: 0 for sticky moneyness and 1 for sticky strike. Vega is per 1.00 of vol
        (100 vol points), and theta is per year.

        Warns:
            ExerciseWarning: For a call or a put, if the quotes were American. Use `Surface.american_greek` for those.
        """
        head = (self._handle, value_of("PAYOFF", payoff), value_of("GREEK", greek), ssr)
        if payoff in ("call", "put") and self.surface.exercise == "american":
            message = "these Greeks are European, but the quotes were American; see Surface.american_greek"
            warnings.warn(message, ExerciseWarning, stacklevel=2)
        return batch("marginal_greek", head, strikes)

    def delta_strike(self, deltas: ArrayLike, delta_convention: str | Iterable[str] = "forward") -> Any:
        """The strike at each signed delta: 0.25 for a call, -0.25 for a put, 0 at the money.

        `delta_convention` is as for `fit`: words such as "spot, premium-adjusted", or a list of them.
        """
        words = delta_convention if isinstance(delta_convention, str) else ",".join(delta_convention)
        convention = number("delta_convention", encoded(words), kind=ctypes.c_int32)
        return batch("marginal_delta_strike", (self._handle, convention), deltas)

    def payoff(
        self, strikes: ArrayLike, values: ArrayLike, left_slope: float = 0, right_slope: float = 0
    ) -> float:
        """The discounted value of the piecewise-linear payoff through the points (strikes[i], values[i]).

        `left_slope` applies below the first strike and `right_slope` above the last. A repeated strike makes a jump.
        """
        breakpoints, amounts = (doubles(array).ravel() for array in np.broadcast_arrays(strikes, values))
        points = (breakpoints.ctypes, amounts.ctypes, breakpoints.size)
        return float(number("marginal_payoff", self._handle, *points, left_slope, right_slope))

    def variance_swap(self) -> float:
        """The annualised fair variance, -(2/T) E[log(S/F)]. Its square root is the variance swap vol."""
        return float(number("marginal_variance_swap", self._handle))

    def log_return(self) -> dict[str, float]:
        """The mean, variance, skewness and kurtosis of log(S/F)."""
        return _tables.record("marginal_log_return", self._handle, "LOG_RETURN_")

    def wing_slopes(self) -> dict[str, float]:
        """Lee's asymptotic slopes of total implied variance against absolute log-moneyness, left and right."""
        return _tables.record("marginal_wing_slopes", self._handle, "WING_SLOPE_")

    def discretise(self, count: int) -> tuple[Doubles, Doubles]:
        """A discrete approximation: `count` increasing prices and their probabilities, whose mean is the forward.

        Divided by their forwards, the approximations of two maturities with the same count are in convex order.
        """
        points, weights = np.empty((2, min(unsigned(count, "count"), CONSTANTS["MAX_POINTS"] + 1)))
        call("marginal_discretise", self._handle, points.ctypes, weights.ctypes, points.size)
        return points, weights

    def pieces(self, library: _tables.Library | None = None) -> Any:
        """A data frame of the intervals on which the density is constant."""
        return _tables.frame(_tables.read("marginal_pieces", self._handle, "PIECE_"), library)

    def atoms(self, library: _tables.Library | None = None) -> Any:
        """A data frame of the point masses: the prices that have positive probability."""
        return _tables.frame(_tables.read("marginal_atoms", self._handle, "ATOM_"), library)

    def tails(self) -> dict[str, dict[str, float]]:
        """The "left" and "right" power-law tails. A side is empty if the support ends there without a tail.

        Each has its starting price `anchor`, its probability `mass`, a `scale` and the exponent `index`. With
        `r = 1 + (x - anchor) / scale`, the left tail has `cdf(x) = mass * r**index`, and the right tail has
        `sf(x) = mass * r**-index`.
        """
        return {
            side: _tables.record(f"marginal_{side}_tail", self._handle, "TAIL_") for side in ("left", "right")
        }


def uniforms(count: int, seed: int, offset: int = 0) -> Doubles:
    """The uniform draws whose quantiles `Marginal.sample` returns for the same arguments."""
    return fill_random("uniforms", (), seed, offset, np.empty(count))
