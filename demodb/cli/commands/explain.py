from typing import Any

import click

from demodb.cli.context import database, example
from demodb.cli.documents import json_option, print_json
from demodb.cli.filters import moment_options
from demodb.cli.paragraphs import WIDTH, echo_paragraphs


@click.command(
    "explain",
    epilog=example("demodb explain e0 --area DEU --year 2017 --sex female", "demodb explain 412"),
)
@click.argument("what", metavar="INDICATOR|JOB|RESULT_ID")
@click.option("--dataset", help="Only this dataset.")
@click.option("--variant", help="Only this variant.")
@click.option("--job", help="Only this job: projection, for an indicator's projected values.")
@click.option("--area", help="Only this area.")
@click.option("--sex", help="Only this sex.")
@click.option("--year", type=click.IntRange(1, 9999), help="Only this year.")
@click.option("--version", type=click.IntRange(1, 10**9), help="This version, current or not.")
@moment_options
@json_option
def command(what: str, as_json: bool, **options: Any) -> None:
    """Say where a figure comes from.

    It gives the result's parameters and assumptions, the results and files behind it with their
    hashes, and why each of its versions differs from the one before.
    """
    from demodb.cli.explanations import paragraphs

    with database() as db:
        explanations = db.explain(what, **options)
    if as_json:
        print_json(explanations)
        return
    for number, explanation in enumerate(explanations):
        if number:
            click.echo(f"\n{'=' * WIDTH}\n")
        echo_paragraphs(paragraphs(explanation))
