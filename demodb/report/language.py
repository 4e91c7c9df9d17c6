"""Words, numbers and dates for charts and pages, in English or Spanish.

English is written in the code. es.toml has its Spanish, and indicators.toml the names of figures.
"""

import gettext
import re
import tomllib
from collections.abc import Iterator
from functools import cache
from importlib.resources import files
from typing import Any, NamedTuple

from demodb.errors import UsageError, suggest
from demodb.model.areas import Area
from demodb.model.periods import Period
from demodb.report.choosing import last_day
from demodb.report.files import visible
from demodb.report.reader import Reader

LANGUAGES = ("en", "es")
_MONTHS = "January February March April May June July August September October November December"
_SEXES = {"female": "women", "male": "men", "total": "both sexes", "unknown": "sex unknown"}
_PER_THOUSAND = {"per person-year": "per 1,000", "per birth": "per 1,000 births"}
_HOLDS = {"n": r"[-+\d.,e%]+", "p": r"[-\d]+(?: to [-\d]+)?", "s": ".+"}
_PHRASE = r"(?:(?!\. ).)+?"
_FIELD = re.compile(r"\{(\w+)\}")


@cache
def catalogue(name: str) -> dict[str, Any]:
    return tomllib.loads((files(__package__) / f"{name}.toml").read_text(encoding="utf-8"))


def capital(text: str) -> str:
    return text[:1].upper() + text[1:]


class Measure(NamedTuple):
    """How an indicator is shown: its stored values are multiplied by `scale`."""

    title: str
    unit: str
    scale: float
    decimals: int
    has_sex: bool
    """False for a figure on fertility, which is stored under sex female but is nobody else's."""


class Language:
    def __init__(self, code: str = "en") -> None:
        if code not in LANGUAGES:
            raise UsageError(f'There is no language "{code}". {suggest(code, LANGUAGES)}')
        self.code = code
        self._own = {} if code == "en" else catalogue(code)

    def __call__(self, english: str, /, **fields: object) -> str:
        """A text of the code's own, with its fields filled in."""
        return self.word(english).format(**fields)

    def word(self, english: str) -> str:
        return str(self._own.get("texts", {}).get(english, english))

    def _localised(self, number: str) -> str:
        return number.translate(str.maketrans(",.", ".,")) if self.code == "es" else number

    def number(self, value: float, decimals: int = 0, *, signed: bool = False) -> str:
        text = f"{value:{'+' * signed}z,.{decimals}f}"
        return self._localised(text).replace("-", "\N{MINUS SIGN}")

    def sex(self, sex: str) -> str:
        return self.word(_SEXES[sex])

    def period(self, period: Period) -> str:
        """``2017``, ``2016-2018``, ``mid-2015 to mid-2020``, or a day or days in full."""
        start, end = period
        days = {(start.month, start.day), (end.month, end.day)}
        if start == end:
            month = self.word(_MONTHS.split()[start.month - 1])
            return self("{day} {month} {year}", day=start.day, month=month, year=start.year)
        if days == {(1, 1)}:
            return self.years(start.year, end.year - 1)
        if days == {(7, 1)}:
            return self("mid-{first} to mid-{last}", first=start.year, last=end.year)
        first, last = (self.period(Period.at(day)) for day in (start, last_day(period)))
        return self("{first} to {last}", first=first, last=last)

    @staticmethod
    def years(first: int, last: int) -> str:
        return str(first) if first == last else f"{first}\N{EN DASH}{last}"

    def area(self, area: Area) -> str:
        """A region's name is its user's, and is never translated."""
        if area.parent or self.code == "en":
            return visible(area.name)
        import pycountry

        names = gettext.translation("iso3166-1", pycountry.LOCALES_DIR, [self.code], fallback=True)
        return self.word(names.gettext(area.name))

    def measure(self, reader: Reader, indicator: str) -> Measure:
        defined = reader.rows("indicator_definitions", {"indicator": [indicator]})
        unit = defined[0].unit if defined else ""
        entry = catalogue("indicators").get(indicator, {})
        title = entry.get(self.code) or capital(indicator.replace("_", " "))
        scale = 1000 if unit in _PER_THOUSAND else 1
        decimals = entry.get("decimals", 0 if unit == "persons" else 2)
        shown = self.word(_PER_THOUSAND.get(unit, unit))
        return Measure(title, shown, scale, decimals, entry.get("has_sex", True))

    def note(self, english: str) -> str | None:
        """A note of a result in this language, or None if no pattern fits it."""
        if self.code == "en":
            return english
        for pattern, own in _note_patterns(self.code):
            if found := pattern.fullmatch(english):
                fields = dict(self._fields(found))
                if None not in fields.values():
                    return own.format(**fields)
        first, stop, rest = english.partition(". ")
        parts = [self.note(f"{first}."), self.note(rest)] if stop else [None]
        return None if None in parts else " ".join(map(str, parts))

    def _fields(self, found: re.Match[str]) -> Iterator[tuple[str, str | None]]:
        """A field's name says what it holds: see es.toml."""
        for name, text in found.groupdict().items():
            role = name.rstrip("1234")
            if role == "n":
                yield name, self._localised(text)
            elif role == "s":
                yield name, self.note(text)
            elif role == "p":
                yield name, text.replace(" to ", f" {self.word('to')} ")
            else:
                yield name, self._own["terms"].get(text) if role == "w" else text


@cache
def _note_patterns(code: str) -> list[tuple[re.Pattern[str], str]]:
    def compiled(english: str) -> re.Pattern[str]:
        parts = [re.escape(part) for part in _FIELD.split(english)]
        parts[1::2] = [
            f"(?P<{name}>{_HOLDS.get(name.rstrip('1234'), _PHRASE)})" for name in parts[1::2]
        ]
        return re.compile("".join(parts))

    return [(compiled(english), own) for english, own in catalogue(code)["notes"].items()]
