"""The exceptions and warnings that callers may want to tell apart."""


class InputError(ValueError):
    """A file or object that cannot be read as what it should be. The message names the cause."""


class InputWarning(UserWarning):
    """An input was read, but a guess about it may be wrong."""


class NotComputedError(KeyError):
    """A clique size that the count left out, so that its number is unknown rather than zero."""

    def __str__(self) -> str:
        return str(self.args[0])
