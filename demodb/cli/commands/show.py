import click

from demodb.cli.context import database, example
from demodb.cli.filters import filter_options
from demodb.cli.output import format_option, print_rows


@click.command("show", epilog=example("demodb show indicators --area DEU --year 2017"))
@click.argument("view")
@click.option("--limit", type=click.IntRange(0), help="At most this many rows.")
@format_option
@filter_options
def command(view: str, filters: dict[str, object], limit: int | None, style: str) -> None:
    """Print a view, such as indicators or life_tables."""
    with database() as db, db._view(view, filters, limit) as answer:
        print_rows(answer.columns, answer.rows, style)
