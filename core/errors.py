"""The errors that a caller can cause. All are ValueErrors."""


class BadData(ValueError):
    """The data cannot be used: not finite real numbers, not one series, or out of a double's range."""


class NotEnoughData(ValueError):
    """The estimator is not defined on so few observations. `needed` is how many would do, if known."""

    def __init__(self, message: str, needed: int | None = None) -> None:
        super().__init__(message)
        self.needed = needed


class BadParameter(ValueError):
    """An argument is outside its range, or of the wrong kind."""


class BadNotation(ValueError):
    """Text does not spell an estimator, weight, window, process or number."""


class TooLarge(ValueError):
    """A size is past a stated limit."""


class NotExact(ValueError):
    """The request has no exact answer here, or none in the number type asked for."""
