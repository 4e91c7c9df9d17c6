"""PC-Axis files, in their default language."""

import re
from contextlib import suppress

import numpy as np
import pandas as pd

from demodb.errors import DemodbError
from demodb.ingest.cubes.cube import Cube
from demodb.ingest.formats.dimensioned import cube_of, size_of
from demodb.ingest.observations import Coded

_STATEMENT = re.compile(
    r'\s*([A-Za-z][\w-]*+)\s*(\[[^\]]{1,10}\])?\s*(\((?:"[^"]*+"|[^")])*+\))?\s*='
)
_VALUE = re.compile(r'(?:"[^"]*+"|[^";])*+;')


def recognises(head: str) -> bool:
    found = re.findall(
        r"^[ \t]*(CHARSET|AXIS-VERSION|MATRIX|STUB|HEADING|DECIMALS)\s*=",
        head[:50_000],
        re.M | re.I,
    )
    return len(found) > 1


def declared_encoding(head: str) -> str | None:
    found = re.search(r'CODEPAGE\s*=\s*"([\w-]{1,20})"', head[:50_000])
    with suppress(LookupError, ValueError):
        return found[1] if found and b"a".decode(found[1]) == "a" else None
    return None


def _strings(value: str) -> list[str]:
    """Quoted strings with no comma between them are one, broken over lines."""
    found = [""]
    for number, piece in enumerate(value.split('"')):
        if number % 2:
            found[-1] += piece
        elif "," in piece:
            found.append("")
    return found if '"' in value else []


def read(name: str, text: str) -> Cube:
    keywords: dict[tuple[str, str], list[str]] = {}
    first = re.search(r"^[ \t]*[A-Za-z][\w-]*(\[\w+\])?\s*=", text, re.M)
    at = first.start() if first else 0
    while (found := _STATEMENT.match(text, at)) and found[1].upper() != "DATA":
        if not (value := _VALUE.match(text, found.end())):
            break
        if not found[2]:
            about = (_strings(found[3] or "") or [""])[0].strip()
            keywords[found[1].upper(), about] = _strings(value[0])
        at = value.end()
    if not found or found[1].upper() != "DATA":
        line = text.count("\n", 0, at) + 1
        raise DemodbError(f"{name}, after line {line}: the PC-Axis keywords break off before DATA.")

    def said(keyword: str, about: str = "") -> list[str]:
        return keywords.get((keyword, about.strip()), [])

    headings = said("STUB") + said("HEADING")
    if lacking := [h for h in headings or ["any variable"] if not said("VALUES", h)]:
        raise DemodbError(f"{name} has no VALUES for {lacking[0]}.")
    if any(keyword == "KEYS" for keyword, _ in keywords):
        raise DemodbError(f"{name} lists its data by KEYS. Save it as a full PC-Axis table or CSV.")
    size = size_of(name, [len(said("VALUES", heading)) for heading in headings])
    cells = re.sub(r'[;"]|,(?=\s|$)', " ", text[found.end() :]).split()
    if len(cells) < size:
        cells = " ".join(cells).replace(",", " ").split() if len(cells) * 2 <= size else cells
    if len(cells) != size:
        raise DemodbError(f"{name} has {len(cells):,} values, but its variables call for {size:,}.")
    dimensions = []
    for heading in headings:
        labels, role = said("VALUES", heading), None
        if heading in said("CONTVARIABLE"):
            labels, role = [" ".join([t, *said("UNITS", t)]) for t in labels], "measure"
        dimensions.append((heading, labels, role))
    units = [] if said("CONTVARIABLE") else said("UNITS")
    titles = [*units, *said("TITLE"), *said("CONTENTS"), *said("DESCRIPTION"), *said("REFPERIOD")]
    codes, levels = pd.factorize(np.array(cells, dtype=object))
    return cube_of(
        "pc-axis", name, dimensions, Coded(list(levels), codes), [t.strip() for t in titles]
    )
