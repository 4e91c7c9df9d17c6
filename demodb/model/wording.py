"""Counts, years and times as messages give them."""

from datetime import datetime, timedelta


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def span(first: int, last: int) -> str:
    return str(first) if first == last else f"{first} to {last}"


def clock(when: datetime) -> str:
    """A time rounded up to the second, so that --as-of this time includes what happened at it."""
    return f"{when + timedelta(microseconds=999_999):%Y-%m-%d %H:%M:%S}"
