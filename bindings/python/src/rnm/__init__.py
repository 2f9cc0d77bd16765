"""Arbitrage-free risk-neutral distributions from option prices.

>>> import rnm
>>> quotes = {"maturity": 0.5, "strike": [90, 100, 110], "vol": [0.23, 0.2, 0.18]}
>>> marginal = rnm.build(quotes, spot=100, rate=0.03).marginal("6M")
>>> print(f"{marginal.implied_vol(90):.2f}")
0.23

`fit` smooths a noisy option chain, and `build` reprices arbitrage-free prices or vols exactly. Both return a `Surface`,
which gives the distribution at any maturity (a `Marginal`) and simulated `Paths`. `ensemble` adds error bars.
"""

from . import _library
from ._ensemble import Band, Ensemble
from ._fitting import build, ensemble, fit, violations
from ._marginal import Marginal, uniforms
from ._options import Options
from ._paths import Paths
from ._reading import When
from ._surface import Surface, load
from .errors import (
    ArbitrageError,
    ConvergenceWarning,
    DoubtWarning,
    Error,
    EventWarning,
    ExerciseWarning,
    InputWarning,
    InvalidArgumentError,
    LimitError,
    MaturityWarning,
    NumericalError,
    QuotesWarning,
    ScenarioWarning,
    TermsWarning,
)

__version__: str = _library.function("version")().decode()

__all__ = [
    "ArbitrageError",
    "Band",
    "ConvergenceWarning",
    "DoubtWarning",
    "Ensemble",
    "Error",
    "EventWarning",
    "ExerciseWarning",
    "InputWarning",
    "InvalidArgumentError",
    "LimitError",
    "Marginal",
    "MaturityWarning",
    "NumericalError",
    "Options",
    "Paths",
    "QuotesWarning",
    "ScenarioWarning",
    "Surface",
    "TermsWarning",
    "When",
    "build",
    "ensemble",
    "fit",
    "load",
    "uniforms",
    "violations",
]
