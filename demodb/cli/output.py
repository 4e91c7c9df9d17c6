"""Prints rows on standard output as a table, CSV or JSON."""

import csv
import json
import sys
from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import Any

import click

from demodb.cli.context import plain

format_option = click.option(
    "--format",
    "style",
    type=click.Choice(["table", "csv", "json"]),
    default="table",
    show_default=True,
    help="A table rounds its numbers; csv and json do not.",
)


def _cell(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, float):
        return f"{value:.0f}" if abs(value) >= 1e6 else f"{value:.6g}"
    return plain(str(value))


def table_lines(columns: Sequence[str], rows: Iterable[Sequence[Any]]) -> list[str]:
    """Aligned columns, numbers to the right."""
    rows = list(rows)
    cells = [[plain(name) for name in columns], *([_cell(value) for value in row] for row in rows)]
    widths = [max(len(line[n]) for line in cells) for n in range(len(columns))]
    numeric = [any(isinstance(row[n], int | float) for row in rows) for n in range(len(columns))]
    cells.insert(1, ["-" * width for width in widths])
    return [
        "  ".join(
            text.rjust(width) if right else text.ljust(width)
            for text, width, right in zip(line, widths, numeric, strict=True)
        ).rstrip()
        for line in cells
    ]


def _json_value(value: object) -> object:
    return float(value) if isinstance(value, Decimal) else str(value)


def print_rows(columns: Sequence[str], rows: Iterable[Sequence[Any]], style: str = "table") -> None:
    if style == "csv":
        writer = csv.writer(sys.stdout, lineterminator="\n")
        writer.writerow(columns)
        writer.writerows(rows)
    elif style == "json":
        separator = "\n"
        sys.stdout.write("[")
        for row in rows:
            sys.stdout.write(
                separator + json.dumps(dict(zip(columns, row, strict=True)), default=_json_value)
            )
            separator = ",\n"
        sys.stdout.write("\n]\n")
    else:
        click.echo("\n".join(table_lines(columns, rows)))
