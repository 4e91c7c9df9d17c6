"""The small deliveries of a made-up statistical office, whose rates can be worked out by hand."""

import pandas as pd

from tests.support.tables import ABRIDGED, gompertz, rows

PEOPLE = 10_000
"""In each age group of each sex, in every year."""


def deaths(year=2020, factor=1, sexes=("female", "male"), area="CHL"):
    counts = (PEOPLE * gompertz(ABRIDGED)).round() * factor
    return pd.concat(rows("deaths", ABRIDGED, counts, sex=s, year=year, area=area) for s in sexes)


def crude_death_rate(factor=1):
    return factor * (PEOPLE * gompertz(ABRIDGED)).round().sum() / (PEOPLE * len(ABRIDGED))


def population(*years, area="CHL"):
    return pd.concat(
        rows("population", ABRIDGED, PEOPLE, sex=sex, area=area, year=year, date=f"{year}-07-01")
        for year in years or [2020]
        for sex in ("female", "male")
    )


def births(year=2020):
    return rows("births", range(15, 50, 5), 600, last=50, sex="total", year=year)


def write(path, *frames):
    pd.concat(frames).astype({"age_end": "Int64"}).to_csv(path, index=False)
    return path


def first_delivery(db, folder):
    """Loads 1 and 2, and run 1."""
    db.load(write(folder / "census.csv", population(2020, 2021)))
    db.load(write(folder / "deaths.csv", deaths(2020), deaths(2021)))
    return db.run("rates", "life-table")


def revise(db, folder, factor=2, name="revision.csv"):
    """Multiplies the women's deaths of 2020, and returns the number of the load."""
    return db.load(write(folder / name, deaths(2020, factor, ["female"]))).files[0].load_id


def full_history(db, folder):
    """Some of everything: revision, release, retraction, variants and a dropped one."""
    first_delivery(db, folder)
    db.load(write(folder / "births.csv", births()))
    db.release("first", note="Bulletin 1")
    mistaken = revise(db, folder)
    db.run("life-table", variant="uniform", parameters={"ax": "uniform"})
    db.run()
    db.release("second")
    db.retract(mistaken, reason="Counted twice")
    db.drop("uniform")
    db.run()
