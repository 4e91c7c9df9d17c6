"""Period life tables from death rates."""

from dataclasses import dataclass, fields, replace

import numpy as np
from numpy.typing import ArrayLike, NDArray

from demodb.methods.arrays import Array, MethodError, floats, increasing_ages, ratio, sum_from
from demodb.methods.separation import AxRule, InfantRule, closed_group_ax, constant_hazard_ax

__all__ = ["LifeTable", "abridge", "life_table", "survival_ratios"]

# The rules for ax are first-order in n m. Beyond these values they leave too few survivors,
# and soon a negative number, so the group takes a constant hazard.
_HIGHEST_GROUPED_HAZARD = 3.0
_HIGHEST_SINGLE_HAZARD = 1.0


@dataclass(frozen=True, eq=False)
class LifeTable:
    """Life tables on one set of ages. Every column is shaped ``(..., age)``.

    Attributes
    ----------
    ages : (age,)
        Where each group starts; the last is open.
    mx, qx, ax, lx, dx, ex
        The textbook columns.
    person_years, person_years_above
        nLx and Tx.
    constant_hazard
        True in the groups whose rate was too high for the chosen rule for ax.
    """

    ages: Array
    mx: Array
    qx: Array
    ax: Array
    lx: Array
    dx: Array
    person_years: Array
    person_years_above: Array
    ex: Array
    constant_hazard: NDArray[np.bool_]

    def __getitem__(self, index: int | slice | list[int]) -> "LifeTable":
        """Some of the tables of a batch."""
        columns = (field.name for field in fields(self) if field.name != "ages")
        return replace(self, **{name: getattr(self, name)[index] for name in columns})


def life_table(
    mx: ArrayLike,
    ages: ArrayLike,
    sex: str = "total",
    *,
    a0: InfantRule | ArrayLike = "andreev-kingkade",
    ax: AxRule | ArrayLike = "greville",
    radix: ArrayLike = 100_000.0,
) -> LifeTable:
    """Life tables from death rates, with L = l / m in the open group.

    Parameters
    ----------
    mx : (..., age)
        Deaths per person-year.
    ages : (age,)
        Where each group starts, in years. Any widths and any first age; the last group is open.
    sex
        ``female``, ``male`` or ``total``; it matters to the rules for children only.
    a0
        The rule for infants (see `infant_ax`), or their ax in years, shaped ``(...)``.
    ax
        ``greville`` (Greville 1943, from age 15, in groups wider than a year), ``uniform``
        (half the width), ``constant-hazard``, or the values for the closed groups.
    radix
        Survivors at the first age.
    """
    mx = np.atleast_1d(floats(mx))
    ages = increasing_ages(ages, mx.shape[-1])
    _check_rates(mx, ages)
    if not np.all(floats(radix) > 0):
        raise MethodError("the radix must be positive")
    widths, closed = np.diff(ages), mx[..., :-1]
    separation = np.empty_like(mx)
    separation[..., -1] = 1 / mx[..., -1]
    a = separation[..., :-1]
    if isinstance(ax, str):
        infant_rule = a0 if isinstance(a0, str) else "andreev-kingkade"
        a[...] = closed_group_ax(closed, ages, sex, infant_rule, ax)  # type: ignore[arg-type]
    else:
        a[...] = floats(ax)
    if not isinstance(a0, str):
        a[..., 0] = floats(a0)
    if not ((isinstance(ax, str) and isinstance(a0, str)) or np.all((a >= 0) & (a <= widths))):
        raise MethodError("ax must lie inside its age group")

    hazard = closed * widths
    too_high = np.zeros(mx.shape, dtype=np.bool_)
    if not isinstance(ax, str):
        too_high[..., :-1] = a * closed >= 1
    elif ax != "constant-hazard":
        limit = np.where(
            widths > 1, _HIGHEST_GROUPED_HAZARD, np.nextafter(_HIGHEST_SINGLE_HAZARD, 2)
        )
        too_high[..., :-1] = (hazard >= limit) | (a * closed >= 1)
    if too_high.any():
        a[...] = np.where(too_high[..., :-1], constant_hazard_ax(closed, widths), a)

    qx = np.ones_like(mx)
    np.minimum(hazard / (1 + (widths - a) * closed), 1.0, out=qx[..., :-1])
    lx = np.empty_like(mx)
    lx[..., 0] = floats(radix)
    np.subtract(1, qx[..., :-1], out=lx[..., 1:])
    np.cumprod(lx, axis=-1, out=lx)
    dx = lx * qx
    person_years = separation * dx
    person_years[..., :-1] += widths * lx[..., 1:]
    above = sum_from(person_years)
    ex = above / lx if lx[..., -1].all() else ratio(above, lx, separation)
    return LifeTable(ages, mx, qx, separation, lx, dx, person_years, above, ex, too_high)


def _check_rates(mx: Array, ages: Array) -> None:
    if mx.size and not (mx.min() >= 0 and np.isfinite(mx.max())):
        position = np.argwhere(~(np.isfinite(mx) & (mx >= 0)))[0][-1]
        raise MethodError(f"the death rate at age {ages[position]:g} is missing or negative")
    if not mx[..., -1].all():
        raise MethodError(f"the death rate of the open group, {ages[-1]:g}+, is zero")


def abridge(table: LifeTable, ages: ArrayLike) -> LifeTable:
    """The same tables in wider groups, which start at `ages`; lx and ex stay as they are."""
    ages = increasing_ages(ages, np.size(ages))
    if not np.isin(ages, table.ages).all():
        raise MethodError("an abridged table can only keep ages that the table has")
    kept = np.searchsorted(table.ages, ages)
    widths = np.diff(table.ages)
    lx, ex = table.lx[..., kept], table.ex[..., kept]
    dx = np.add.reduceat(table.dx, kept, axis=-1)
    person_years = np.add.reduceat(table.person_years, kept, axis=-1)
    # Summing the years lived by those who die avoids subtracting two large numbers.
    group_start = ages[np.maximum(np.searchsorted(ages, table.ages, side="right") - 1, 0)]
    lived = np.add.reduceat(table.dx * (table.ax + table.ages - group_start), kept, axis=-1)
    half_widths = np.append(np.diff(ages), widths[-1:] if len(widths) else 1.0) / 2
    qx = np.minimum(ratio(dx, lx, 1.0), 1.0)
    qx[..., -1] = 1.0
    return LifeTable(
        ages,
        ratio(dx, person_years, table.mx[..., kept]),
        qx,
        ratio(lived, dx, half_widths),
        lx,
        dx,
        person_years,
        table.person_years_above[..., kept],
        ex,
        np.logical_or.reduceat(table.constant_hazard, kept, axis=-1),
    )


def survival_ratios(table: LifeTable) -> Array:
    """The share of each age group that lives on into the next: L(x+n) / Lx.

    The last closed group has T(x+n) / Tx, which carries it and the open group together. In a
    table with groups 0, 1-4, 5-9 the first row is, as in the UN's tables, births into 0-4, and
    the second 0-4 into 5-9. The open group has NaN, as has a group whose next is of another width.
    """
    lived, above, widths = table.person_years, table.person_years_above, np.diff(table.ages)
    result = np.full_like(lived, np.nan)
    if len(widths) == 0:
        return result
    following = ratio(lived[..., 1:-1], lived[..., :-2])
    result[..., :-2] = np.where(widths[1:] == widths[:-1], following, np.nan)
    result[..., -2] = ratio(above[..., -1], above[..., -2])
    if table.ages[:4].tolist() == [0, 1, 5, 10]:
        under_five = lived[..., 0] + lived[..., 1]
        result[..., 0] = under_five / (5 * table.lx[..., 0])
        result[..., 1] = lived[..., 2] / under_five
    return result
