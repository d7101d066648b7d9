"""The errors that the package raises. No plan is a result; bad input is an exception."""

from __future__ import annotations

from collections.abc import Iterable

_MOST_CHOICES_SHOWN = 100


class PChekovError(Exception):
    """Base class of every error of this package."""


class InputError(PChekovError, ValueError):
    """A file, message or argument that cannot be used.

    Attributes:
        reason: What is wrong, with the bad value.
        source: The file or message that holds it, where known.
        field: The path to the value inside the source, where known.
        choices: The valid values, where they can be listed.
    """

    def __init__(
        self, reason: str, source: str = "", field: str = "", choices: Iterable[str] = ()
    ) -> None:
        self.reason, self.source, self.field, self.choices = reason, source, field, tuple(choices)
        super().__init__(reason, source, field, self.choices)

    def __str__(self) -> str:
        text = ": ".join(part for part in (self.source, self.field, self.reason) if part)
        shown = list(self.choices)
        if len(shown) > _MOST_CHOICES_SHOWN:
            shown[_MOST_CHOICES_SHOWN:] = [f"and {len(shown) - _MOST_CHOICES_SHOWN} more"]
        return f"{text} (valid: {', '.join(shown)})" if shown else text

    def within(self, source: str, field: str = "") -> InputError:
        """This error as part of a source and of an enclosing field, unless it has a source."""
        if self.source:
            return self
        path = ".".join(part for part in (field, self.field) if part).replace(".[", "[")
        return InputError(self.reason, source, path, self.choices)
