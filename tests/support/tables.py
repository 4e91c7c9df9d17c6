"""Small inputs in the plain form, and ways to look at what came of them."""

import numpy as np
import pandas as pd

from demodb.simulation import COUNTRY, Simulation

ABRIDGED = [0, 1, *range(5, 90, 5)]
FIVE_YEARS = list(range(0, 90, 5))


def rows(kind, ages, values, *, last=None, area="CHL", sex="female", **when):
    """One slice. `ages` are the groups' starts; the last ends at `last`, or is open."""
    ages = list(ages)
    return pd.DataFrame(
        {
            "kind": kind,
            "area": area,
            "sex": sex,
            **(when or {"year": 2020}),
            "age_start": ages,
            "age_end": [*ages[1:], last],
            "value": np.broadcast_to(np.asarray(values, dtype=float), len(ages)),
        }
    )


def gompertz(ages):
    """Plausible death rates for groups that start at these ages."""
    ages = np.asarray(ages, dtype=float)
    return 0.0003 + 0.00004 * np.exp(0.095 * (ages + 2)) + 0.01 * (ages == 0)


def load(db, *frames, **options):
    return db.load(pd.concat(frames, ignore_index=True), **options)


def load_simulated(db, *, abridged=True, **settings):
    """The simulated country: by default three regions, three years and abridged ages."""
    table = Simulation(**{"years": 3, **settings}).table(abridged=abridged)
    db.load(table, country=COUNTRY)
    return table


def indicator(db, name, **filters):
    """The one value that the filters pick."""
    return db.show("indicators", indicator=name, **filters).value.item()


def notes(db, job, **filters):
    return "\n".join(db.show("results", job=job, is_current=True, **filters).notes)


def reasons(summary, state, job=None):
    return [p.reason for p in summary.problems if p.state == state and job in (None, p.job)]
