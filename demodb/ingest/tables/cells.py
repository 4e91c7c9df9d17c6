"""Tells the cells of a grid apart: blank, text, number, or a sign that stands for a number."""

import re

import numpy as np
import pyarrow as pa
from pyarrow import compute as pc

from demodb.ingest import limits, numbers
from demodb.ingest.files.grid import Grid
from demodb.ingest.labels import words
from demodb.ingest.observations import Codes
from demodb.ingest.spec import Spec

BLANK, TEXT, NUMBER, MARK = range(4)


class Cells:
    def __init__(self, grid: Grid, spec: Spec) -> None:
        self.grid = grid
        texts = pa.array(grid.texts, pa.string())
        types = np.full(len(texts), TEXT, np.int8)
        types[numbers.matches(texts, numbers.NUMBER)] = NUMBER
        types[np.logical_or(*numbers.marks(texts, spec))] = MARK
        types[numbers.matches(texts, r"^$|^[-_=]{3,}$")] = BLANK
        for code in np.flatnonzero(numbers.matches(texts, r"^\W*\pL[\pL .'´]{2,18}\W*$")):
            if words.is_one(grid.texts[code], "page"):
                types[code] = BLANK
        limits.check(grid.name, int((types == TEXT).sum()), limits.LABELS, "different labels")
        self.types = types[grid.codes]
        if spec.rows:
            first, _, last = spec.rows.partition("-")
            self.types[: max(int(first) - 1, 0)] = BLANK
            self.types[int(last or len(self.types)) :] = BLANK
        is_whole = numbers.matches(texts, r"^\d{1,9}$")
        self._wholes = np.where(
            is_whole, np.asarray(pc.if_else(is_whole, texts, "0").cast(pa.int32())), -1
        )

    def wholes(self, rows: Codes | slice, columns: int | slice = slice(None)) -> Codes:
        """The cells that are unsigned whole numbers, and -1 for the others."""
        return np.asarray(self._wholes[self.grid.codes[rows, columns]])

    def filled(self, row: int) -> list[int]:
        return [int(column) for column in np.flatnonzero(self.types[row])]

    def text(self, row: int, column: int) -> str:
        return self.grid.text(row, column) if self.types[row, column] else ""

    def line(self, row: int) -> list[str]:
        return [self.grid.text(row, column) for column in self.filled(row)]


def is_note(line: str) -> bool:
    """Whether a line is a source or a footnote. "Fuente Álamo" is a town."""
    if re.match(r"(\(?[1-9a-z][)/]|\(?\*+\)?|©|[1-9]\.)\s*\D.{15}", line):
        return True
    is_bare = words.is_one(line, "note")
    return words.begins(line, "note") and (is_bare or ":" in line or len(line) > 30)
