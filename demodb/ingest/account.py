"""What a reading has to tell its user."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from demodb.errors import DemodbError


class NoTableError(DemodbError):
    """The file holds nothing that looks like data, as the notes in an archive do not."""


@dataclass
class Account:
    understood: list[str] = field(default_factory=list)
    """How the file was read, for a dry run."""
    assumptions: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    settled: dict[str, Any] = field(default_factory=dict)
    """The guesses, as the keys of a spec."""
    totals_met: int = 0
    totals_missed: int = 0
    decimal_doubt: str = ""
    """A warning about the decimal mark, which the file's totals may yet lift."""
    totals_can_decide: bool = False

    def explain(self, line: str) -> None:
        _once(self.understood, line)

    def assume(self, line: str) -> None:
        _once(self.assumptions, line)

    def warn(self, line: str) -> None:
        _once(self.warnings, line)

    def settle(self, table: str, key: str, value: object) -> None:
        self.settled.setdefault(table, {})[key] = value

    def absorb(self, other: "Account") -> None:
        for line in other.understood:
            self.explain(line)
        for line in other.assumptions:
            self.assume(line)
        for line in other.warnings:
            self.warn(line)
        for key, value in other.settled.items():
            merged = self.settled.get(key, {}) | value if isinstance(value, dict) else value
            self.settled[key] = merged
        self.decimal_doubt = self.decimal_doubt or other.decimal_doubt
        self.totals_can_decide |= other.totals_can_decide


def _once(lines: list[str], line: str) -> None:
    if line not in lines:
        lines.append(line)


def quoted(text: object) -> str:
    """A label as a message shows it: in quotes, on one line, and short."""
    line = " ".join(str(text).split())
    return f'"{line if len(line) <= 60 else line[:57] + "..."}"'


def listed(labels: Iterable[object], most: int = 4) -> str:
    distinct = list(dict.fromkeys(labels))
    more = f" and {len(distinct) - most:,} more" if len(distinct) > most else ""
    return ", ".join(quoted(label) for label in distinct[:most]) + more
