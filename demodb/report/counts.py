"""Population counts as charts and pages need them: by known age, and in all."""

import math
from collections.abc import Iterable, Sequence

from demodb.model.ages import age_label
from demodb.model.grouping import grouped
from demodb.model.terms import BOTH_SEXES, Sex
from demodb.report.reader import Row


def ages_of(row: Row) -> str:
    return age_label(row.age_start, row.age_end or math.inf)


def gaps(rows: Iterable[Row]) -> list[str]:
    """The ages for which the rows of one slice have no value."""
    found, reached = [], 0.0
    for row in sorted((r for r in rows if r.age_start is not None), key=lambda r: r.age_start):
        if row.age_start > reached:
            found.append(age_label(reached, row.age_start))
        reached = row.age_end or math.inf
    return found if math.isinf(reached) else [*found, age_label(reached, math.inf)]


def whole_count(rows: Sequence[Row], sex: str) -> list[Row]:
    """Of the rows of one date, those that add up to all people of a sex; none if ages lack."""
    by_sex = grouped(rows, lambda row: row.sex)
    whole = {each for each, own in by_sex.items() if not gaps(own)}
    if sex == Sex.TOTAL and whole.issuperset(BOTH_SEXES):
        return [row for row in rows if row.sex != Sex.TOTAL]
    return by_sex[sex] if sex in whole else []


def totals(rows: Iterable[Row], sex: str) -> list[Row]:
    """All people at each date of one area, in rows like those of an indicator."""
    counts = (whole_count(own, sex) for own in grouped(rows, lambda row: row.period).values())
    return [
        Row(period=own[0].period, value=sum(row.value for row in own), lower=None, parts=own)
        for own in counts
        if own
    ]
