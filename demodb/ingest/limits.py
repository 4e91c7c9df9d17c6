"""How much a file may hold. Each limit is above what offices publish."""

from demodb.errors import DemodbError

MEGABYTE = 2**20

STREAMED_BYTES = 64 * 1024 * MEGABYTE
"""Unpacked size of records and of the plain form, which are read a piece at a time."""
HELD_BYTES = 1024 * MEGABYTE
"""Unpacked size of any other file."""
STREAMED_ROWS = 2_000_000_000
PACKING_RATIO = 250
PACKING_RATIO_FROM = 128 * MEGABYTE
NESTING = 3
MEMBERS = 1000
LINE_BYTES = 4 * MEGABYTE
COLUMNS = 20_000
ROWS = 10_000_000
CELLS = 100_000_000
CUBE_CELLS = 30_000_000
WORKBOOK_CELLS = 20_000_000
WORKBOOK_MEMORY = 4096 * MEGABYTE
WORKBOOK_SECONDS = 300
TABLES = 5000
LABELS = 500_000
DIMENSIONS = 200
SHARE_LEFT_OUT = 0.05
"""Of a published file's slices, those that may contradict themselves before it is refused."""
LABEL_CHARACTERS = 400
"""Longer text is prose, and is not searched for a meaning."""


class LimitError(DemodbError):
    def __init__(self, name: str, limit: int, what: str) -> None:
        super().__init__(f"{name} is past the limit of {limit:,} {what}.")


def check(name: str, amount: int, limit: int, what: str) -> None:
    if amount > limit:
        raise LimitError(name, limit, what)
