"""A script that turns the workbook on standard input into JSON on standard output.

It has a process of its own because a damaged or vast sheet makes calamine abort, not raise.
"""

import contextlib
import io
import json
import sys
from datetime import date


def main(most_cells: int, most_memory: int) -> None:
    with contextlib.suppress(ImportError, ValueError, OSError):
        import resource

        resource.setrlimit(resource.RLIMIT_AS, (most_memory, most_memory))
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    workbook = CalamineWorkbook.from_filelike(io.BytesIO(sys.stdin.buffer.read()))
    sheets, cells = [], 0
    for number, about in enumerate(workbook.sheets_metadata):
        if about.typ != SheetTypeEnum.WorkSheet:
            continue
        sheet = workbook.get_sheet_by_index(number)
        if sheet.end is None:
            continue
        cells += (sheet.end[0] + 1) * (sheet.end[1] + 1)
        if cells > most_cells:
            raise MemoryError("memory allocation")
        merges = [(*first, *last) for first, last in sheet.merged_cell_ranges or ()]
        hidden = about.visible != SheetVisibleEnum.Visible
        sheets.append((about.name, hidden, merges, sheet.to_python(skip_empty_area=False)))
    sys.stdout.write(json.dumps(sheets, default=_as_text))


def _as_text(value: object) -> str:
    return str(value).removesuffix(" 00:00:00") if isinstance(value, date) else str(value)


if __name__ == "__main__":
    main(int(sys.argv[1]), int(sys.argv[2]))
