"""Summaries as JSON, for programs. Their keys are public."""

import dataclasses
import json
import math
from datetime import date
from typing import Any

import click

json_option = click.option(
    "--json", "as_json", is_flag=True, help="Print a summary as JSON on standard output."
)


def as_document(value: Any) -> Any:
    """Records become objects, and a period its `period_start` and `period_end`."""
    if dataclasses.is_dataclass(value):
        value = {field.name: getattr(value, field.name) for field in dataclasses.fields(value)}
    elif hasattr(value, "_asdict"):
        value = value._asdict()
    if isinstance(value, dict):
        document: dict[str, Any] = {}
        for key, part in value.items():
            if key == "period" and isinstance(part, tuple):
                document |= {"period_start": str(part[0]), "period_end": str(part[1])}
            else:
                document[key] = as_document(part)
        return document
    if isinstance(value, list | tuple):
        return [as_document(part) for part in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return value.isoformat() if isinstance(value, date) else value


def print_json(value: Any) -> None:
    click.echo(json.dumps(as_document(value), indent=2))
