"""Puts stored findings into words, in any of the languages of wording.toml, and into order."""

import json
import math
import string
import tomllib
from collections.abc import Mapping
from enum import StrEnum
from functools import cache
from importlib.resources import files
from typing import Any, NamedTuple

from demodb.model.ages import age_label

LANGUAGES = ("en", "es")

Row = Mapping[str, Any]
"""A row of the view `findings`."""


class Severity(StrEnum):
    SERIOUS = "serious"
    WARNING = "warning"
    NOTE = "note"


class Wording(NamedTuple):
    message: str
    advice: str


@cache
def catalogue() -> dict[str, Any]:
    return tomllib.loads((files(__package__) / "wording.toml").read_text(encoding="utf-8"))


def translate(word: str, language: str) -> str:
    """A kind, severity or grade."""
    return str(catalogue()["words"][language].get(word, word))


class _Formatter(string.Formatter):
    def __init__(self, language: str) -> None:
        self.language = language

    def format_field(self, value: Any, format_spec: str) -> str:
        if isinstance(value, str):
            return translate(value, self.language)
        text = format(value, format_spec)
        return text.translate(str.maketrans(",.", ".,")) if self.language == "es" else text


def word(finding: Row, language: str = "en") -> Wording:
    fields = {**finding, **json.loads(finding["details"])}
    start, end = (math.nan if finding[n] is None else finding[n] for n in ("age_start", "age_end"))
    fields["ages"] = age_label(start, math.inf if math.isnan(end) else end)
    texts = catalogue()["findings"][finding["code"]][language]
    return Wording(*(_Formatter(language).vformat(texts[n], (), fields) for n in Wording._fields))


def worst_first(finding: Row) -> tuple[int, int, float]:
    """A sort key: by severity, then with likely causes before their symptoms, then by score."""
    codes = list(catalogue()["findings"])
    return (
        list(Severity).index(finding["severity"]),
        codes.index(finding["code"]),
        -finding["score"],
    )
