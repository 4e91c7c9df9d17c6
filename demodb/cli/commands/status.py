import click

from demodb.cli.context import INCOMPLETE, database, example, plain
from demodb.cli.output import table_lines
from demodb.cli.summaries import problem_lines, tally_lines


@click.command("status", epilog=example("demodb status --check || demodb run"))
@click.option(
    "--check", is_flag=True, help="Exit with status 3 if a result is stale, missing or failed."
)
@click.option("--all", "every", is_flag=True, help="List every result that is not current.")
def command(check: bool, every: bool) -> None:
    """Say what is loaded, current, stale, skipped or failed."""
    with database() as db:
        status = db.status()
    loaded = [(h.dataset, h.kind, h.areas, h.slices, h.first, h.last) for h in status.loaded]
    sections = (
        table_lines(("dataset", "kind", "areas", "slices", "first", "last"), loaded)
        if loaded
        else ["Nothing is loaded."],
        tally_lines(status.results, ran=False),
        [plain(line) for line in problem_lines(status.results, every=every)],
        ["Everything is up to date."] if status.is_up_to_date and loaded else [],
    )
    click.echo("\n\n".join("\n".join(lines) for lines in sections if lines))
    if check and not status.is_up_to_date:
        raise SystemExit(INCOMPLETE)
