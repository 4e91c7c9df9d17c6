"""The options that choose rows of a view."""

from collections.abc import Callable
from functools import wraps
from typing import Any

import click

_COLUMNS = ("dataset", "variant", "area", "sex", "year", "indicator")


def _years(text: str) -> range:
    first, _, last = text.partition("-")
    if not (first.isdecimal() and (last or first).isdecimal() and len(last or first) <= 4):
        raise click.BadParameter(f"write 2017 or 2010-2019, not {text!r}.", param_hint="--year")
    if int(last or first) < int(first):
        raise click.BadParameter(f"{text} ends before it starts.", param_hint="--year")
    return range(int(first), int(last or first) + 1)


def filter_options(command: Callable[..., None]) -> Callable[..., None]:
    """Add the options, and pass them on as one argument, `filters`: the values for each column."""

    @wraps(command)
    def gathered(where: tuple[str, ...], **options: Any) -> None:
        filters = {name: list(values) for name in _COLUMNS if (values := options.pop(name))}
        if "year" in filters:
            filters["year"] = [year for text in filters["year"] for year in _years(text)]
        for condition in where:
            column, equals, value = condition.partition("=")
            if not equals:
                raise click.BadParameter(
                    f"write COLUMN=VALUE, not {condition!r}.", param_hint="--where"
                )
            filters.setdefault(column.strip(), []).append(value)
        command(filters=filters, **options)

    decorated: Callable[..., None] = click.option(
        "--where", multiple=True, metavar="COLUMN=VALUE", help="Only this value of any column."
    )(gathered)
    for name in reversed(_COLUMNS):
        what = "year, or years as 2010-2019" if name == "year" else name
        decorated = click.option(
            f"--{name}", multiple=True, help=f"Only this {what}. May be repeated."
        )(decorated)
    return decorated
