"""The exception and warning classes."""


class Error(Exception):
    """The base class of rnm's exceptions. The message says what failed and where, and so do the attributes.

    Attributes:
        cause: A code such as "no_forward", "ambiguous" or "missing_fact" (the input lacks, say, its date).
        maturity, strike: Those of the quote at fault, or None.
        line, column: The position in the input, or None. A data frame's first row is 1.
    """

    cause: str = "other"
    maturity: float | None = None
    strike: float | None = None
    line: int | None = None
    column: int | None = None


class InvalidArgumentError(Error, ValueError):
    """An input is malformed, missing or in conflict with another."""


class ArbitrageError(Error, ValueError):
    """The quotes contain arbitrage, so `build` cannot reprice them. `violations` lists it, and `fit` smooths it out."""


class LimitError(Error):
    """An input is larger than a stated limit."""


class NumericalError(Error, ArithmeticError):
    """A computation did not reach its stated accuracy."""


class DoubtWarning(UserWarning):
    """The base class of rnm's warnings: a result may be unreliable. `Surface.warnings` lists those about a surface.

    Attributes:
        severity: "serious" if a distribution may be badly wrong, or "minor". None for a warning about the input.
    """

    severity: str | None = None


class InputWarning(DoubtWarning):
    """Some input was accepted although it may be wrong or misread, such as maturities of uncertain unit."""


class QuotesWarning(DoubtWarning):
    """There are few quotes, or many were discarded, noisy, or fitted outside their bid-ask spreads."""


class MaturityWarning(DoubtWarning):
    """A maturity was dropped, replaced by interpolation from the others, or adjusted to remove calendar arbitrage."""


class TermsWarning(DoubtWarning):
    """A rate or a forward is implausible, or is poorly determined by the quotes."""


class ConvergenceWarning(DoubtWarning):
    """The solver stopped before it converged."""


class EventWarning(DoubtWarning):
    """The variance of an event could not be inferred from the quotes, so it gets none."""


class ScenarioWarning(DoubtWarning):
    """A scenario would have created arbitrage, so its vols were adjusted to prevent that."""


class ExerciseWarning(UserWarning):
    """European Greeks were taken from a surface of American quotes. They are right, so it is not a `DoubtWarning`."""
