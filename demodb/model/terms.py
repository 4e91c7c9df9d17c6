"""The closed vocabularies: kinds of input, sexes, and what sets a slice apart from its twin."""

import re
import unicodedata
from enum import StrEnum

from demodb.errors import UsageError

DEFAULT_DATASET = "main"
DEFAULT_VARIANT = "default"


_PLURALS = {
    "population": "people",
    "exposure": "person-years",
    "immigration": "immigrants",
    "emigration": "emigrants",
    "net-migration": "net migrants",
}


class Kind(StrEnum):
    POPULATION = "population"
    DEATHS = "deaths"
    BIRTHS = "births"
    IMMIGRATION = "immigration"
    EMIGRATION = "emigration"
    NET_MIGRATION = "net-migration"
    EXPOSURE = "exposure"
    MORTALITY_RATE = "mortality-rate"
    FERTILITY_RATE = "fertility-rate"
    SEX_RATIO_AT_BIRTH = "sex-ratio-at-birth"

    @property
    def is_count(self) -> bool:
        """Whether values add up over ages and sexes."""
        return self not in RATE_KINDS

    @property
    def plural(self) -> str:
        """What its counts count, for messages."""
        return _PLURALS.get(self.value, self.value)


RATE_KINDS = (Kind.MORTALITY_RATE, Kind.FERTILITY_RATE, Kind.SEX_RATIO_AT_BIRTH)
MIGRATION_KINDS = (Kind.IMMIGRATION, Kind.EMIGRATION, Kind.NET_MIGRATION)


class Sex(StrEnum):
    FEMALE = "female"
    MALE = "male"
    UNKNOWN = "unknown"
    TOTAL = "total"


BOTH_SEXES = (Sex.FEMALE, Sex.MALE)
RESULT_SEXES = (Sex.FEMALE, Sex.MALE, Sex.TOTAL)


class Qualifier(StrEnum):
    """Marks a slice that stands beside the ordinary one for the same area, sex and time."""

    NONE = ""
    OLD_BORDERS = "old-borders"
    """A count on the day of a border change, within the borders of the year before."""
    VISITORS = "visitors"
    """Moves that change nobody's residence; they stay out of balances and projections."""


def fold(text: str) -> str:
    """Text without case, accents or repeated spaces, for matching names and labels."""
    letters = (c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return " ".join("".join(letters).casefold().split())


def check_name(name: str, what: str) -> str:
    if not name.strip() or name != name.strip() or re.search(r"[\x00-\x1f]", name):
        raise UsageError(f"{name!r} cannot be the name of a {what}.")
    return name
