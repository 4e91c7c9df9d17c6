"""Opens a file, unpacks it and decodes it, going by its content."""

import codecs
import gzip
import zlib
from pathlib import Path

from demodb.errors import DemodbError

_MARKS = (
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_bytes(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise DemodbError(f"Cannot read {path}: {error.strerror}.") from None


def as_text(name: str, data: bytes) -> str:
    if data.startswith(b"\x1f\x8b"):
        try:
            data = gzip.decompress(data)
        except (OSError, EOFError, zlib.error) as error:
            raise DemodbError(f"{name} is a damaged gzip file: {error}.") from None
    encoding = next((encoding for mark, encoding in _MARKS if data.startswith(mark)), "utf-8")
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        text = data.decode("cp1252", errors="replace")
    if "\0" in text:
        raise DemodbError(f"{name} is not a text file in an encoding that demodb knows.")
    if not text.strip():
        raise DemodbError(f"{name} is empty.")
    return text
