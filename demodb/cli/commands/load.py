from typing import TYPE_CHECKING, Any

import click

from demodb.cli.context import database, example, say

if TYPE_CHECKING:
    from demodb.api.loading import LoadSummary

_WARNINGS_SHOWN = 10


@click.command(
    "load",
    epilog=example(
        "demodb load Deaths_1x1.txt Exposures_1x1.txt",
        "demodb load census.csv --kind population --country CHL --date 2017-04-19",
    ),
)
@click.argument(
    "files", nargs=-1, required=True, type=click.Path(readable=False), metavar="FILE..."
)
@click.option(
    "--kind",
    metavar="KIND",
    help="population, deaths, births, immigration, emigration, net-migration, exposure, "
    "mortality-rate, fertility-rate or sex-ratio-at-birth.",
)
@click.option("--dataset", default="main", show_default=True, help="The named source to load into.")
@click.option("--area", help="The area of a file that holds one.")
@click.option("--country", help="The country whose regions the file lists; new ones are created.")
@click.option("--sex", help="female, male, unknown or total.")
@click.option("--period", help="2020, 2016-2018 (three years) or 2020-07-01/2025-07-01.")
@click.option("--date", help="The day of a population count: 2017-04-19, or 01-01 for every year.")
@click.option("--dry-run", is_flag=True, help="Say what would change, and store nothing.")
@click.option(
    "--replace", is_flag=True, help="Allow a slice to be replaced by one with fewer ages."
)
@click.option(
    "--keep-fuller", is_flag=True, help="Leave a slice as it is where the file has fewer ages."
)
@click.option("--strict", is_flag=True, help="Refuse the load on any warning.")
def command(files: tuple[str, ...], **options: Any) -> None:
    """Take files in, all or nothing. Options supply what a file does not say."""
    with database() as db:
        summary = db.load(*files, **options)
    describe(summary)
    if options["dry_run"]:
        say("This was a dry run: nothing was stored.")


def describe(summary: "LoadSummary") -> None:
    for file in summary.files:
        counts = f"{file.new} new, {file.revised} revised, {file.unchanged} unchanged slices"
        number = f" (load {file.load_id})" if file.load_id else ""
        say(f"{file.name}: {', '.join(file.kinds)}; {counts}{number}")
        for assumption in file.assumptions:
            say(f"  {assumption}")
        for warning in file.warnings[:_WARNINGS_SHOWN]:
            say(f"  Warning: {warning}")
        if (more := len(file.warnings) - _WARNINGS_SHOWN) > 0:
            say(f"  and {more} more warnings; `demodb show loads` has those of a stored load.")
    if areas := summary.new_areas:
        say(f"New areas ({len(areas)}): {', '.join(areas[:8])}{', ...' * (len(areas) > 8)}")
