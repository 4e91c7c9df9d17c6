"""Turns the cells of a record's field into numbers. Each distinct cell is read once."""

import re
from collections.abc import Iterable
from datetime import date

from demodb.ingest.labels import ages, times, words
from demodb.ingest.spec import RecordLayout
from demodb.model.ages import OLDEST_AGE

UNREADABLE, AMBIGUOUS, UNKNOWN = -3, -2, -1
PER_YEAR = {"years": 1, "months": 12, "weeks": 53, "days": 366, "hours": 8784, "minutes": 527_040}
_DATE = re.compile(r"([0-9]{1,4})([-/.])([0-9]{1,2})\2([0-9]{1,4})(?:[ T].*)?")
_NOT_KNOWN = re.compile(r"[09 ./:-]*")


def _whole(cell: str) -> int | None:
    found = re.fullmatch(r"([0-9]{1,9})([.,]0*)?", cell)
    return int(found[1]) if found else None


def _is_blank(cell: str) -> bool:
    return (
        not cell
        or cell.lower() in (*words.entry("marks/missing"), "-", "nan", "nat")
        or words.is_unknown(cell)
    )


def year(cell: str) -> int:
    number = _whole(cell)
    if number and times.FIRST_YEAR <= number <= times.LAST_YEAR:
        return number
    return 0 if _NOT_KNOWN.fullmatch(cell) or _is_blank(cell) else UNREADABLE


def month_or_day(cell: str, most: int) -> int:
    """Zero where it is not known."""
    number = _whole(cell) or (words.month_number(words.key(cell)) if most == 12 else None)
    if number and number <= most:
        return number
    return 0 if _NOT_KNOWN.fullmatch(cell) or _is_blank(cell) else UNREADABLE


def order_of(cells: Iterable[str], stated: str | None) -> str | None:
    """ "ymd", "dmy" or "mdy", where some date shows it. Eight digits may be any of them."""
    cells = list(cells)
    packed = [cell.zfill(8) for cell in cells if re.fullmatch("[0-9]{7,8}", cell)]
    if packed and 10 * sum(day(cell, "ymd") > 0 for cell in packed) >= 9 * len(packed):
        return "ymd"
    if 2 * sum(re.match(r"[0-9]{4}[-/.]", cell) is not None for cell in cells) > len(cells):
        return "ymd"
    spelled = (f"{cell[:2]}/{cell[2:4]}/{cell[4:]}" for cell in packed)
    return times.style_of([*cells, *spelled], stated).order


def day(cell: str, order: str | None) -> int:
    """A date as the number yyyymmdd, with zeros for the parts that are not known."""
    if found := _DATE.fullmatch(cell):
        first, second, third = found[1], found[3], found[4]
        order = (
            "ymd"
            if len(first) == 4
            else (order != "ymd" and order) or ("dmy" if found[2] == "." else None)
        )
    elif re.fullmatch("[0-9]{7,8}", cell):
        cell, cut = cell.zfill(8), 4 if order == "ymd" else 2
        first, second, third = cell[:cut], cell[cut : cut + 2], cell[cut + 2 :]
    elif _NOT_KNOWN.fullmatch(cell) or _is_blank(cell):
        return 0
    else:
        period = times.parse(cell, times.Style(order or "dmy", monthly=True))
        if period is None or period.years > 1:
            return UNREADABLE
        start = period.start
        return start.year * 10_000 + (start.month * 100 + start.day * (not period.years)) * (
            period.years < 1
        )
    if (
        order is None
        and year(third) > 0
        and int(first) != int(second)
        and 1 <= min(int(first), int(second)) <= 12
    ):
        return AMBIGUOUS
    parts = {"ymd": (first, second, third), "mdy": (third, first, second)}.get(
        order or "", (third, second, first)
    )
    numbers = year(parts[0]), month_or_day(parts[1], 12), month_or_day(parts[2], 31)
    if UNREADABLE in numbers or (len(parts[0]) < 4 and not _NOT_KNOWN.fullmatch(cell)):
        return UNREADABLE
    try:
        date(numbers[0] or 2000, numbers[1] or 1, numbers[2] or 1)
    except ValueError:
        return UNREADABLE
    return numbers[0] and numbers[0] * 10_000 + numbers[1] * 100 + numbers[2] * bool(numbers[1])


def age(cell: str, layout: RecordLayout) -> int:
    """Completed years, or the amount where another field has the unit."""
    number = _whole(cell)
    if number is None:
        if found := re.fullmatch(r"([0-9]{1,3})[.,][0-9]+(e0)?", cell):
            return int(found[1])
        group = parsed.group if (parsed := ages.parse(cell)) else None
        if group and group.start is not None and group.end == group.start + 1:
            return group.start
        return UNKNOWN if _is_blank(cell) or cell == "-1" else UNREADABLE
    for codes, unit_name in layout.age_codes.items():
        first, _, last = codes.partition("-")
        if int(first) <= number <= int(last or first):
            return (
                UNKNOWN if unit_name == "unknown" else (number - int(first)) // PER_YEAR[unit_name]
            )
    if layout.age_codes:
        return UNREADABLE
    if layout.age_unit or number < OLDEST_AGE:
        return number
    return UNKNOWN if number in (998, 999, 9999) else UNREADABLE


def unit(cell: str, layout: RecordLayout) -> int:
    """How many of the unit make a year; zero where the age is unknown."""
    number = _whole(cell)
    spelled = (name for name in list(PER_YEAR)[:5] if words.is_one(cell, f"age/{name}"))
    name: str = layout.units.get(cell) or layout.units.get(str(number)) or next(spelled, "")
    if name:
        return PER_YEAR.get(name, 0)
    return 0 if _is_blank(cell) else UNREADABLE
