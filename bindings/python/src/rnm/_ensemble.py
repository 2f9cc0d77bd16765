"""Error bars, from an ensemble of surfaces that all fit the quotes."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from . import _plot
from ._library import call, doubles
from ._reading import Times
from ._surface import Surface

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Band(NamedTuple):
    """A quantity on the fitted surface, and the ends of its error band. Each is a number or an array."""

    fit: Any
    low: Any
    high: Any


@dataclass(frozen=True, repr=False)
class Ensemble:
    """A fitted surface, and alternative surfaces (`members`) that fit the quotes about as well. `ensemble` makes it."""

    fit: Surface
    members: tuple[Surface, ...]

    def __repr__(self) -> str:
        return f"<rnm.Ensemble: {len(self.members)} members around {self.fit!r}>"

    def band(self, figure: Callable[[Surface], ArrayLike], coverage: float = 0.9) -> Band:
        """The error band of any quantity that is computed from a surface.

        Args:
            figure: A function from a surface to a number or an array. If it simulates, it should use a fixed seed.
            coverage: The probability that the band contains the true value.
        """
        values = doubles([doubles(figure(member)) for member in self.members])
        low, high = np.empty(values.shape[1:]), np.empty(values.shape[1:])
        call("band", values.ctypes, len(values), low.size, coverage, low.ctypes, high.ctypes)
        return Band(doubles(figure(self.fit))[()], low[()], high[()])

    def plot(self, kind: _plot.Kind = "density", times: Times | None = None, ax: Axes | None = None) -> Axes:
        """As `Surface.plot`, with the 90% bands shaded."""
        return _plot.draw(self.fit, self, kind, times, ax)
