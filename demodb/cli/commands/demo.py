import click

from demodb.cli.context import database, example, say
from demodb.cli.output import print_rows

DEMO_FILE = "demodb-demo.sqlite"
_HEADLINES = (("e0", "female"), ("e0", "male"), ("tfr", "female"), ("nrr", "female"))


@click.command(
    "demo", epilog=example("demodb demo", f"demodb --db {DEMO_FILE} show indicators --year 2019")
)
def command() -> None:
    """Load the sample data, compute, and show some results.

    Without --db it works in demodb-demo.sqlite, whatever DEMODB_URL says.
    """
    from demodb.api.demo import SIMULATED_DATASET, run_demo

    with database(DEMO_FILE, quiet=True) as db:
        summary = run_demo(db)
        say(
            f"{summary.computed} results computed, {summary.up_to_date} up to date, in "
            f"{db._location}."
        )
        observed = db.show("indicators", dataset=SIMULATED_DATASET, variant="default")
        year = observed.year[observed.indicator == "e0"].max()
        latest = observed[observed.year == year].set_index(["area", "indicator", "sex"]).value
        projected = db.show("projections", dataset=SIMULATED_DATASET, variant="default")
        names = db.show("areas").set_index("code").name
    sizes = projected.groupby(["area", "year"]).population.sum()
    first, last = projected.year.min(), projected.year.max()
    click.echo(f"\nA simulated country in {year}, and its population projected at constant rates\n")
    print_rows(
        ("area", "e0 women", "e0 men", "TFR", "NRR", f"people {first}", f"people {last}"),
        [
            (
                names[area],
                *(round(float(latest[area, *key]), 2) for key in _HEADLINES),
                *(round(sizes[area, end]) for end in (first, last)),
            )
            for area in projected.area.unique()
        ],
    )
