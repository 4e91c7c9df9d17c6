import click

from demodb.cli.context import database, example
from demodb.cli.filters import filter_options
from demodb.cli.output import format_option, print_rows

_YEARS = click.FloatRange(0)
_ALWAYS_SHOWN = ("area", "sex", "year", "age", "survival", "death", "force_of_mortality")


@click.command(
    "survival",
    epilog=example("demodb survival --age 30 --deferred 35 --years 5 --area DEU --year 2017"),
)
@click.option(
    "--age", type=_YEARS, multiple=True, required=True, help="Exact age now. May be repeated."
)
@click.option("--years", type=_YEARS, default=1.0, show_default=True, help="Years in which to die.")
@click.option("--deferred", type=_YEARS, default=0.0, help="Years to be survived before those.")
@format_option
@filter_options
def command(
    age: tuple[float, ...], years: float, deferred: float, style: str, filters: dict[str, object]
) -> None:
    """Give the chances of surviving and dying from stored life tables.

    `death` is the probability of living the deferred years and then dying within --years.
    `survival` is that of outliving both. Ages and years need not be whole.
    """
    with database() as db:
        answer = db.survival(age, years, deferred, **filters)
    if style == "table":
        telling = [c for c in ("dataset", "variant") if answer[c].nunique() > 1]
        if answer.duplicated([*telling, "area", "sex", "year", "age"]).any():
            telling += ["period_start", "period_end"]
        answer = answer[[*telling, *_ALWAYS_SHOWN]]
    known = answer.astype(object).where(answer.notna(), None)
    print_rows(list(answer.columns), known.itertuples(index=False), style)
