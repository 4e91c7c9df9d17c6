"""Turns labelled observations into slices, and checks them against the file's own totals."""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from demodb.errors import DemodbError
from demodb.ingest.nesting import Nesting, OverlapError, resolve
from demodb.ingest.observations import Observations
from demodb.model.ages import ALL_AGES
from demodb.model.slices import Slice, SliceKey
from demodb.model.terms import Kind, Sex

# Values outside these limits are in another unit, or are not what they claim to be.
_LIMITS = {
    Kind.NET_MIGRATION: (-1e12, 1e12, ""),
    Kind.FERTILITY_RATE: (0.0, 1.0, " Give births per woman-year, not per 1,000."),
    Kind.SEX_RATIO_AT_BIRTH: (0.5, 2.0, " Give boys per girl, such as 1.05."),
}
_USUAL_LIMITS = (0.0, 1e12, "")


def rounding_allowance(values: NDArray[np.float64]) -> float:
    """How far a sum of these numbers can be from their stated total by rounding alone."""
    scale = np.abs(values).sum()
    unit = next((10.0**-d for d in range(7) if np.allclose(values.round(d), values, 1e-13, 0)), 0)
    # The worst case for a few numbers; for many, over four standard deviations.
    return float(unit / 2 * min(len(values), 2.5 * math.sqrt(len(values))) + 1e-11 * scale)


def build_slices(observations: Observations) -> list[Slice]:
    """The slices of a file. Warnings are added to those of `observations`."""
    _check_values(observations)
    keys, ages, values = observations.keys, observations.ages, observations.values
    ordered = sorted(set(ages.levels), key=lambda group: (*group.order, group.triangle is not None))
    rank = np.array([ordered.index(group) for group in ages.levels])[ages.codes]
    rows = np.lexsort((rank, keys.codes))
    codes, rank, values = keys.codes[rows], rank[rows], values[rows]
    same_key = codes[1:] == codes[:-1]
    if (twice := same_key & (rank[1:] == rank[:-1])).any():
        at = int(twice.argmax())
        raise DemodbError(
            f"{observations.locate(rows[at + 1])}: {keys.levels[codes[at]]} has age "
            f"{ordered[rank[at]]} twice, so its ages overlap (see {observations.locate(rows[at])})."
        )
    pattern = rank * 2 + ~np.isnan(values)
    bounds = [0, *(np.flatnonzero(~same_key) + 1).tolist(), len(rows)]
    nestings: dict[bytes, Nesting] = {}
    slices = []
    for first, last in zip(bounds, bounds[1:], strict=False):
        key, own, shape = keys.levels[codes[first]], values[first:last], pattern[first:last]
        if (nesting := nestings.get(shape.tobytes())) is None:
            groups = tuple(ordered[code // 2] for code in shape)
            try:
                nesting = resolve(groups, tuple((shape % 2 == 1).tolist()))
            except OverlapError as error:
                raise DemodbError(
                    f"{observations.locate(rows[first + error.second])}: in {key}, ages "
                    f"{groups[error.first]} and {groups[error.second]} overlap."
                ) from None
            nestings[shape.tobytes()] = nesting
        if key.kind.is_count:
            for row, stated, total in _gaps(nesting, own):
                group = ordered[rank[first + row]]
                what = "total" if group == ALL_AGES else f"subtotal for ages {group}"
                observations.warnings.append(
                    f"{key}: the stated {what} is {stated:.15g}, but its parts add up to "
                    f"{total:.15g}."
                )
        slices.append(
            Slice(key, nesting.layout, own if len(nesting.kept) == len(own) else own[nesting.kept])
        )
    observations.warnings.extend(_sex_gaps(slices))
    observations.warnings.extend(_rates_per_thousand(slices))
    return slices


def _check_values(observations: Observations) -> None:
    keys, values = observations.keys, observations.values
    limits = np.array([_LIMITS.get(key.kind, _USUAL_LIMITS)[:2] for key in keys.levels])
    outside = (values < limits[keys.codes, 0]) | (values > limits[keys.codes, 1])
    if outside.any():
        row = int(outside.argmax())
        kind, value = keys.levels[keys.codes[row]].kind, values[row]
        place = observations.locate(row)
        if value < 0 and kind is not Kind.NET_MIGRATION:
            raise DemodbError(f"{place}: {value:.15g} is negative, as only net migration may be.")
        advice = _LIMITS.get(kind, _USUAL_LIMITS)[2]
        raise DemodbError(f"{place}: {value:.15g} is impossible for {kind}.{advice}")


def _gaps(nesting: Nesting, values: NDArray[np.float64]) -> Iterator[tuple[int, float, float]]:
    for subtotal in nesting.subtotals:
        stated, total = values[subtotal.row], values[subtotal.parts].sum()
        gap = abs(stated - total)
        if gap and gap > rounding_allowance(values[[subtotal.row, *subtotal.parts]]):
            yield subtotal.row, stated, round(total, 6)


def _sex_gaps(slices: list[Slice]) -> Iterator[str]:
    by_key = {piece.key: piece for piece in slices if piece.key.kind.is_count}
    for key, stated in by_key.items():
        if key.sex is not Sex.TOTAL:
            continue
        female, male, unknown = (
            by_key.get(SliceKey(key.kind, key.area, sex, key.period, key.qualifier))
            for sex in (Sex.FEMALE, Sex.MALE, Sex.UNKNOWN)
        )
        if female is None or male is None:
            continue
        if any(piece.layout.missing for piece in (female, male, stated)):
            continue
        parts = np.concatenate([piece.values for piece in (female, male, unknown) if piece])
        gap = abs(parts.sum() - stated.values.sum())
        if gap > 1e-6 and gap > rounding_allowance(np.concatenate([parts, stated.values])):
            yield (
                f"{key}: the stated total over the sexes is {round(stated.values.sum(), 6):.15g}, "
                f"but the sexes add up to {round(parts.sum(), 6):.15g}."
            )


def _rates_per_thousand(slices: list[Slice]) -> Iterator[str]:
    for piece in slices:
        if piece.key.kind is Kind.MORTALITY_RATE and 3 * (piece.values > 1).sum() > len(
            piece.values
        ):
            yield (
                f"{piece.key}: many rates are above 1. They must be per person-year, not per 1,000."
            )
