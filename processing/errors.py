"""The error of the processing layer."""


class CannotAnswer(ValueError):
    """The data cannot support an answer. The message says why, and what would settle it."""
