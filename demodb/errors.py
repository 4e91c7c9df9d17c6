"""The errors that users meet. Their text says where, what, and what to do."""

from collections.abc import Iterable
from difflib import get_close_matches


class DemodbError(Exception):
    """An operation was refused, and nothing was changed."""


class UsageError(DemodbError):
    """An operation was asked for wrongly: an unknown name, or options that conflict."""


class DisagreementError(DemodbError):
    """Two files of one load give different numbers for a slice."""

    def __init__(self, clash: str, advice: str = "") -> None:
        super().__init__(f"{clash}. {advice}" if advice else clash)
        self.clash = clash


def suggest(word: str, choices: Iterable[str]) -> str:
    """A sentence that offers the choices nearest to a mistyped word, or lists a few choices."""
    known = sorted(set(choices))
    if nearest := get_close_matches(word, known, n=3):
        return "Did you mean " + " or ".join(f'"{name}"' for name in nearest) + "?"
    return f"The choices are: {', '.join(known)}." if 0 < len(known) <= 30 else ""
