from typing import Any

import click

from demodb.cli.context import INCOMPLETE, database, example, say
from demodb.cli.summaries import problem_lines, tally_lines


def _settings(_: click.Context, __: click.Parameter, pairs: tuple[str, ...]) -> dict[str, Any]:
    """Values are read as TOML where they can be, so numbers, lists and tables need no quotes."""
    import tomllib

    parameters: dict[str, Any] = {}
    for pair in pairs:
        key, equals, text = (part.strip() for part in pair.partition("="))
        if not (key and equals):
            raise click.BadParameter(f"write KEY=VALUE, not {pair!r}.")
        try:
            value = tomllib.loads(f"value = {text}")["value"]
        except tomllib.TOMLDecodeError:
            value = text or None
        *path, name = key.split(".")
        table = parameters
        for part in path:
            if not isinstance(table := table.setdefault(part, {}), dict):
                raise click.BadParameter(f"{part} is given both a value and parts.")
        table[name] = value
    return parameters


@click.command(
    "run",
    epilog=example(
        "demodb run",
        "demodb run projection --variant un --set until=2100 --set migration_timing=end",
    ),
)
@click.argument("jobs", nargs=-1, metavar="[JOB]...")
@click.option(
    "--file", type=click.Path(readable=False), help="A job file (TOML) that says what to run."
)
@click.option("--dataset", help="Only this dataset.")
@click.option("--area", multiple=True, help="Only this area. May be repeated.")
@click.option("--variant", help="The named set of parameters; it is remembered.")
@click.option(
    "--set",
    "parameters",
    multiple=True,
    metavar="KEY=VALUE",
    callback=_settings,
    help="Set a parameter of the variant; KEY= puts it back to its default.",
)
@click.option("--dry-run", is_flag=True, help="Say what would be computed, and why.")
@click.option(
    "--workers", type=click.IntRange(1), metavar="N", help="Compute in N local processes."
)
@click.option("--scheduler", metavar="ADDRESS", help="Compute on the workers of a Dask scheduler.")
def command(jobs: tuple[str, ...], **options: Any) -> None:
    """Compute what is missing or stale.

    Without a job it runs the four core jobs, and every variant that has been run before.
    """
    with database() as db:
        summary = db.run(*jobs, **options)
    ran = not options["dry_run"]
    for line in (*tally_lines(summary, ran=ran), *problem_lines(summary)):
        say(line)
    done = f"{summary.computed} computed" if ran else f"Dry run: {summary.due} due"
    say(
        f"{done}, {summary.up_to_date} up to date, {summary.skipped} skipped, {summary.failed} "
        "failed."
    )
    if ran and summary.failed:
        raise SystemExit(INCOMPLETE)
