import click

from demodb.cli.context import database, example, say
from demodb.cli.output import print_rows

DEMO_FILE = "demodb-demo.sqlite"


@click.command(
    "demo", epilog=example("demodb demo", f"demodb --db {DEMO_FILE} show indicators --year 2019")
)
def command() -> None:
    """Load the sample data, compute, and show results beside the published ones.

    Without --db it works in demodb-demo.sqlite, whatever DEMODB_URL says.
    """
    from demodb.api.demo import exhibits, run_demo

    with database(DEMO_FILE, quiet=True) as db:
        summary = run_demo(db)
        say(
            f"{summary.computed} results computed, {summary.up_to_date} up to date, in "
            f"{db._location}."
        )
        shown = exhibits(db)
    for exhibit in shown:
        click.echo(f"\n{click.wrap_text(exhibit.title)}\n")
        print_rows(exhibit.columns, exhibit.rows)
        if exhibit.remark:
            click.echo(f"\n{click.wrap_text(exhibit.remark)}")
