"""Martingale paths through a surface's marginals."""

from __future__ import annotations

import ctypes
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from . import _tables
from ._library import CHUNK, Doubles, call, create, doubles, fill_random, interruptibly, number
from .errors import InvalidArgumentError

if TYPE_CHECKING:
    from ._surface import Surface


class Paths:
    """A simulator of martingale price paths, from `Surface.paths`. Results have a row per path and a column per time.

    Attributes:
        surface: The surface that they came from.
        times: The observation times, in years.
        dimension: How many random numbers one path needs.
    """

    def __init__(self, surface: Surface, times: ArrayLike) -> None:
        self.surface, self.times = surface, doubles(times).flatten()
        self.times.flags.writeable = False
        arguments = (surface._handle, self.times.ctypes, self.times.size)
        self._handle = interruptibly(lambda: create("paths", "paths_new", *arguments))
        self._width = self.times.size
        self.dimension: int = number("paths_dimension", self._handle, kind=ctypes.c_size_t)

    def __reduce__(self) -> tuple[Any, ...]:
        return Paths, (self.surface, self.times)

    def __repr__(self) -> str:
        return f"<rnm.Paths: {self._width} times, up to {self.surface.label(self.times[-1])}>"

    def sample(self, count: int, seed: int, offset: int = 0) -> Doubles:
        """`count` paths, from path `offset` of the random stream for `seed`. Splitting a job does not change them."""
        return fill_random("paths_sample", (self._handle,), seed, offset, np.empty((count, self._width)))

    def map_normals(self, normals: ArrayLike) -> Doubles:
        """A path for each row of `dimension` standard normals, such as antithetic ones."""
        return self._map("paths_map_normals", normals)

    def map_uniforms(self, uniforms: ArrayLike) -> Doubles:
        """A path for each row of `dimension` uniforms, such as Sobol points."""
        return self._map("paths_map_uniforms", uniforms)

    def calibrations(self, library: _tables.Library | None = None) -> Any:
        """A data frame of the Bass local volatility model's iterations and residual between consecutive maturities."""
        return _tables.frame(_tables.read("paths_calibrations", self._handle, "CALIBRATION_"), library)

    def _map(self, name: str, values: ArrayLike) -> Doubles:
        rows, needed = doubles(values), number("paths_dimension", self._handle, kind=ctypes.c_size_t)
        if rows.ndim != 2 or rows.shape[1] != needed:
            raise InvalidArgumentError(
                f"a row of {needed} numbers is needed for each path, but the shape is {rows.shape}"
            )
        out, step = np.empty((len(rows), self._width)), max(1, CHUNK // self._width)
        for done in range(0, len(rows), step):
            call(name, self._handle, rows[done:].ctypes, out[done:].ctypes, min(step, len(rows) - done))
        return out
