"""The events of all ages between any two dates, such as those of two censuses."""

from bisect import bisect_left
from dataclasses import dataclass
from datetime import timedelta

from demodb.jobs.engine.holdings import Holdings
from demodb.jobs.sources.counts import TOTAL_COUNT, Counts, counts_of
from demodb.jobs.sources.periods import tile
from demodb.model.periods import Period
from demodb.model.slices import StoredSlice
from demodb.model.terms import Kind, Sex

_LEAP_DAY = timedelta(days=1)


@dataclass(frozen=True, slots=True)
class Events:
    terms: tuple[tuple[float, Counts], ...]
    """Counts, each with the share of it that is taken; negative for emigrants in a net flow."""

    @property
    def slices(self) -> list[StoredSlice]:
        return [stored for _, counts in self.terms for stored in counts.slices]

    @property
    def is_prorated(self) -> bool:
        return any(abs(share) != 1 for share, _ in self.terms)

    def total(self) -> float:
        return sum(share * counts.total([]) for share, counts in self.terms)


def _usable(holdings: Holdings, kind: Kind, sex: Sex) -> tuple[list[Period], dict[Period, Counts]]:
    found = ((p, counts_of(kind, sex, [by_sex])) for p, by_sex in holdings.slices(kind).items())
    usable = {
        period: counts
        for period, counts in found
        if counts and (kind is not Kind.DEATHS or counts.covers(TOTAL_COUNT))
    }
    return sorted(usable), usable


def find_events(holdings: Holdings, kind: Kind, sex: Sex, interval: Period) -> Events | None:
    """Those of the periods that fill the interval.

    A period that reaches over one of its ends is shared out by days, unless it is the longer of
    the two: a year's total says little about one month.
    """
    periods, usable = holdings.remember(("events", kind, sex), lambda: _usable(holdings, kind, sex))
    if interval in usable:
        return Events(((1.0, usable[interval]),))
    longest = interval.end - interval.start + _LEAP_DAY
    near = [
        p
        for p in periods[: bisect_left(periods, Period.at(interval.end))]
        if p.end > interval.start and p.end - p.start <= longest
    ]
    starts = sorted({p.start for p in near if p.start <= interval.start}, reverse=True)
    ends = sorted({p.end for p in near if p.end >= interval.end})
    for whole in (Period(start, end) for start in starts for end in ends):
        if parts := tile(whole, near):
            inside = (min(p.end, interval.end) - max(p.start, interval.start) for p in parts)
            shares = (days / (p.end - p.start) for days, p in zip(inside, parts, strict=True))
            return Events(tuple(zip(shares, map(usable.__getitem__, parts), strict=True)))
    return None


def find_net_migration(holdings: Holdings, sex: Sex, interval: Period) -> Events | None:
    """As loaded, else immigration less emigration where both are. Visitors are never among it."""
    if net := find_events(holdings, Kind.NET_MIGRATION, sex, interval):
        return net
    came, left = (
        find_events(holdings, kind, sex, interval) for kind in (Kind.IMMIGRATION, Kind.EMIGRATION)
    )
    if not (came and left):
        return None
    return Events((*came.terms, *((-share, counts) for share, counts in left.terms)))
