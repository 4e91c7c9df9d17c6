"""A text file: its encoding, its separator, and its lines a block at a time."""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from functools import cached_property
from itertools import islice

from demodb.errors import DemodbError
from demodb.ingest import limits
from demodb.ingest.account import NoTableError
from demodb.ingest.files.containers import Content
from demodb.ingest.spec import Spec

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ("cp1252", "cp850", "mac_roman")
_ACCENTED = re.compile("(?<=[a-zA-Z])[áéíóúñãõçâêôàèäöüß]|[ÁÉÍÓÚÑÃÕÇÄÖÜ](?=[A-Z])")
_SEPARATORS = "\t;|,~^:"
_SAMPLE_ROWS = 400
BLOCK_BYTES = 4 * limits.MEGABYTE


def _encoding_of(head: bytes) -> str:
    if marked := next((name for mark, name in _MARKS if head.startswith(mark)), None):
        return marked
    even, odd = head[:2000:2].count(0), head[1:2000:2].count(0)
    if max(even, odd) > len(head[:2000]) / 4 > 10 * min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    try:
        codecs.getincrementaldecoder("utf-8")().decode(head)
    except UnicodeDecodeError:
        sample = head[:100_000]
        scores = {p: len(_ACCENTED.findall(sample.decode(p, "replace"))) for p in _CODE_PAGES}
        best = max(scores, key=scores.__getitem__)
        return best if scores[best] > 2 * scores["cp1252"] else "cp1252"
    return "utf-8"


class TextFile:
    def __init__(self, content: Content, spec: Spec) -> None:
        self.name, self.content, self.spec = content.name, content, spec
        self.encoding = spec.encoding or _encoding_of(content.head)
        try:
            # Text in which ASCII is not itself is turned into UTF-8 before it is cut up.
            self._is_recoded = b"a,\n".decode(self.encoding, "replace") != "a,\n"
        except (LookupError, ValueError):
            raise DemodbError(f'"{self.encoding}" is not a known encoding.') from None
        first = self.decode(b"".join(self._plain_pieces([content.head])))
        self.head = first if content.is_all_in_head else first[: first.rfind("\n") + 1] or first
        """The first lines."""
        if re.search(r"[\x00-\x08]", self.head.rstrip("\0")) or self.head.startswith("%PDF"):
            raise NoTableError(
                f"{self.name} is not text, a workbook, Parquet, gzip or zip, or its encoding is "
                "unusual (--set encoding=NAME)."
            )
        if not self.head.strip(" \t\n\0"):
            raise NoTableError(f"{self.name} is empty.")

    def decode(self, data: bytes) -> str:
        encoding = "utf-8" if self._is_recoded else self.encoding
        try:
            return data.decode(encoding)
        except UnicodeError as error:
            cut_short = isinstance(error, UnicodeDecodeError) and "end of data" in error.reason
            if cut_short and len(data) > 1000:
                return data.decode(encoding, "ignore")
            return data.decode("cp1252", "replace")

    def _plain_pieces(self, pieces: Iterable[bytes]) -> Iterator[bytes]:
        """Without a byte-order mark, in an encoding that keeps ASCII, and with line feeds."""
        if self._is_recoded:
            decoder = codecs.getincrementaldecoder(self.encoding)("replace")
            pieces = (decoder.decode(piece).encode(errors="replace") for piece in pieces)
        only_returns = False
        try:
            for number, piece in enumerate(pieces):
                if not number:
                    piece = piece.removeprefix(codecs.BOM_UTF8)
                    only_returns = piece.count(b"\r", 0, 9999) > 2 * piece.count(b"\n", 0, 9999) + 1
                    only_returns |= b"\n" not in piece
                yield piece.replace(b"\r", b"\n") if only_returns else piece
        except UnicodeError as error:
            raise DemodbError(f"{self.name} is not in {self.encoding}: {error}.") from None

    def blocks(self, *, quoted: bool = True) -> Iterator[bytes]:
        """The file in runs of whole rows."""
        rest = b""
        for piece in self._plain_pieces(self.content.pieces(BLOCK_BYTES)):
            first, end = piece.find(b"\n"), piece.rfind(b"\n") + 1
            length = len(rest) + (first if end else len(piece))
            limits.check(self.name, length, limits.LINE_BYTES, "bytes in a line")
            if not end:
                rest += piece
                continue
            block, rest = b"".join((rest, memoryview(piece)[:end])), piece[end:]
            if quoted and b'"' in block:
                end = _outside_quotes(block, len(block))
                block, rest = block[:end], block[end:] + rest
            yield block
        if rest := rest.rstrip(b"\x1a\0"):
            yield rest + b"\n"

    def whole(self) -> str:
        return self.decode(b"".join(self._plain_pieces([self.content.whole()]))).rstrip("\x1a\0")

    @cached_property
    def separator(self) -> str:
        """A space stands for columns that are lined up with spaces."""
        if self.spec.separator:
            return "\t" if self.spec.separator == "tab" else self.spec.separator
        if declared := re.match(r'"?sep=([\t -!#-~])"?\s', self.head):
            return declared[1]
        scores, splits_first = {}, False
        for mark in _SEPARATORS:
            rows = [r for r in islice(self._split(self.head[:200_000], mark), _SAMPLE_ROWS) if r]
            widths = Counter(len(row) for row in rows if len(row) > 1)
            is_even = len(rows) > 1 and widths[len(rows[0])] >= max(len(rows) - 1, 2)
            if is_even and len(rows[0]) > 2 and not splits_first:
                return mark
            splits_first |= bool(rows) and len(rows[0]) > 1
            scores[mark] = max(widths.values(), default=0)
        lines = sum(bool(line.strip()) for line in self.head[:200_000].split("\n")[:_SAMPLE_ROWS])
        # Commas also stand in numbers and prose, so the other marks come first.
        enough = max(max(scores.values()) * 0.6, lines * 0.1, 1)
        return next((mark for mark in _SEPARATORS if scores[mark] >= enough), " ")

    def _split(self, text: str, separator: str) -> Iterator[list[str]]:
        if separator == " " and '"' not in text:
            gap = r"\s{2,}|\t" if re.search(r"\S {2,}\S", text) else " "
            yield from (re.split(gap, line.strip()) for line in text.splitlines())
            return
        csv.field_size_limit(max(csv.field_size_limit(), limits.LINE_BYTES))
        lines = io.StringIO(text, newline="")
        try:
            yield from csv.reader(lines, delimiter=separator, skipinitialspace=True)
        except csv.Error:
            what = "bytes in a cell; a quotation mark may be left open"
            raise limits.LimitError(self.name, limits.LINE_BYTES, what) from None

    @cached_property
    def first_rows(self) -> list[list[str]]:
        if "\n" not in self.head:
            next(self.blocks(), None)
        rows = list(islice(self._split(self.head, self.separator), _SAMPLE_ROWS))
        limits.check(self.name, max(map(len, rows), default=0), limits.COLUMNS, "columns")
        return [[cell.strip() for cell in row] for row in rows]

    def rows(self) -> Iterator[list[str]]:
        for block in self.blocks():
            yield from self._split(self.decode(block), self.separator)

    def describe(self) -> str:
        separator = {"\t": "tabs", " ": "spaces"}.get(self.separator, f'"{self.separator}"')
        return f"Text in {self.encoding}, separated by {separator}."


def _outside_quotes(data: bytes, end: int) -> int:
    """The last line end that is in no quoted cell; `end` itself if a stray mark hides it."""
    inside, at = data.count(b'"', 0, end) % 2, end
    for _ in range(1000):
        if not inside or not at:
            break
        earlier = data.rfind(b"\n", 0, at - 1) + 1
        inside, at = inside ^ data.count(b'"', earlier, at) % 2, earlier
    return at if at and not inside else end
