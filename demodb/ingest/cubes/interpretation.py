"""Takes the tables of one file to observations."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa

from demodb.errors import DemodbError
from demodb.ingest import numbers, sums
from demodb.ingest.account import Account, NoTableError, listed, quoted
from demodb.ingest.cubes import age_ends, dimensions, periods, reduction, roles
from demodb.ingest.cubes.classify import Sorted, corrected, sort_facets
from demodb.ingest.cubes.context import Context, contexts
from demodb.ingest.cubes.cube import COLUMNS, HEADINGS, OWN, SHEET, TITLE, Cube, Facts, Other
from demodb.ingest.cubes.measures import Measured, measure
from demodb.ingest.labels import exact, words
from demodb.ingest.observations import PATH, Coded, Observations, any_in_group
from demodb.ingest.regions.names import are_countries, look_like_areas
from demodb.ingest.spec import Spec
from demodb.model.ages import ALL_AGES
from demodb.model.area_names import country_named
from demodb.model.periods import Period
from demodb.model.slices import SliceKey
from demodb.model.terms import Kind, Sex

_OF_MOTHERS = (Kind.BIRTHS, Kind.FERTILITY_RATE, Kind.SEX_RATIO_AT_BIRTH)


@dataclass
class _Table:
    found: Sorted
    context: Context
    measured: Measured
    account: Account

    @property
    def size(self) -> int:
        return int(self.measured.kinds.where(bool).sum())


def interpret(name: str, cubes: Sequence[Cube], spec: Spec, account: Account) -> Observations:
    used: set[str] = set()
    kept = [cube for raw in cubes if (cube := corrected(raw, spec, used))]
    if unused := spec.select.keys() - used:
        headings = listed((f.heading for cube in cubes for f in cube.facets if f.heading), 12)
        raise DemodbError(f"{name} has no {listed(unused)} to select from, but {headings}.")
    if not kept:
        raise DemodbError(f"{name} has no row that the spec selects.")
    tables = _main_tables(name, kept, spec, account)
    usual = _proven_decimal([table.found.cube for table in tables])
    parts = [_facts(table, usual, spec, account) for table in tables]
    facts = periods.join_days(Facts.concat(parts))
    facts = _of_country(_find_areas(facts, spec, account), spec, account)
    days = {table.context.day() for table in tables}
    facts = periods.settle_periods(
        facts, spec, days.pop() if len(days) == 1 else None, name, account
    )
    facts = _rates_by_age(name, _of_sex(name, facts, spec, account), spec, account)
    facts, summed = reduction.reduce(age_ends.join_infants(facts, account), spec, account)
    facts = age_ends.open_last_age(facts, spec, account)
    cells = {cell for table in tables for cell in table.found.cube.cells.levels}
    is_sparse = _is_sparse(facts, summed, "" in cells, account)
    keys = Coded.zip(facts.kinds, facts.areas, facts.sexes, facts.times)
    observations = Observations(
        kept[0].format,
        Coded([SliceKey(*key) for key in keys.levels], keys.codes),
        facts.ages.recode(lambda age: age.group),
        facts.values,
        facts.locate,
        is_sparse=is_sparse,
        only_blanks=not numbers.marks(pa.array(cells, pa.string()), spec)[1].any(),
        unit=spec.multiplier or max(float(table.measured.multipliers.max()) for table in tables),
        titles=tables[0].context.lines,
    )
    if summed:
        observations = sums.add_up(observations, listed(summed))
    return age_ends.start_open_ends(observations)


def _is_sparse(facts: Facts, summed: list[str], has_blanks: bool, account: Account) -> bool:
    """Whether rows are absent because they would be zero: some are, and none says zero."""
    divisions = [name for name in summed if name in facts.others and not name.startswith(OWN)]
    if not divisions and "repeated rows" not in summed:
        return False
    cells = reduction.cells_of(facts)
    parts = np.bincount(cells)[cells]
    by_age = facts.ages.where(lambda age: age.group.start is not None and not age.days)
    if not (fewer := by_age & (parts < parts[by_age].max(initial=0))).any():
        return False
    writes_zeros = has_blanks or bool((facts.values == 0).any())
    if writes_zeros and any(facts.others[name].role != "chosen" for name in divisions):
        account.warn(
            f"{facts.locate(int(fewer.argmax()))}: not every part of {listed(summed)} has a row "
            "here, though the file writes its zeros. Those without one count as zero."
        )
    return not writes_zeros


def _main_tables(name: str, cubes: list[Cube], spec: Spec, account: Account) -> list[_Table]:
    """The series of tables with the most numbers of the kind by age. The rest is left out."""
    kind = exact.parse_kind(spec.kind) if spec.kind else None
    tables = []
    for cube, context in zip(cubes, contexts(cubes), strict=True):
        own = Account()
        found = sort_facets(cube, spec, own)
        tables.append(_Table(found, context, measure(found, kind, context.lines), own))
    usable = [table for table in tables if table.size and not table.measured.is_ruled_out]
    if not usable:
        raise _nothing_of_kind(name, max(tables, key=lambda t: len(t.found.cube.cells)), kind)
    usable = [t for t in usable if t.found.shape[0]] or usable
    usable = [t for t in usable if t.measured.merit] or usable
    series = defaultdict(list)
    for table in usable:
        series[table.found.shape].append(table)
    main = max(series.values(), key=lambda members: sum(table.size for table in members))
    left = [table for table in tables if not any(table is t for t in main)]
    for say, group in (
        (account.warn, [t for t in left if t.found.shape[0] and any(t is u for u in usable)]),
        (
            account.assume,
            [t for t in left if not t.found.shape[0] or not any(t is u for u in usable)],
        ),
    ):
        if places := [t.found.cube.name.removeprefix(name).strip(", ") for t in group]:
            say(
                f"Left out, as of another layout or measure: {'; '.join(places[:4])}"
                f"{'; ...' * (len(places) > 4)}. --set sheets or rows chooses what is read."
            )
    for table in main:
        account.absorb(table.account)
        if table.measured.objection:
            account.warn(
                f"The title {quoted(table.measured.objection)} suggests that the numbers are not "
                f"{kind or 'counts'}. If they are, leave it out with --set rows=FIRST-LAST."
            )
    if left_out := [label for table in main for label in table.measured.left_out]:
        account.assume(f"Other measures were left out: {listed(left_out)}.")
    return main


def _nothing_of_kind(name: str, table: _Table, kind: Kind | None) -> DemodbError:
    held = [table.measured.objection] if table.measured.is_ruled_out else table.measured.left_out
    results = [
        line for line in (*held, *table.context.lines) if words.find(line, "measures/result")
    ]
    if results and not (kind and held and not table.measured.is_ruled_out):
        return NoTableError(
            f"{name} holds results ({quoted(results[0])}), which demodb computes and does not "
            "load. Load the population, deaths, births or rates by age that they come from."
        )
    if kind is None:
        return DemodbError(f"{name} does not say what it counts. Give --kind: {', '.join(Kind)}.")
    return NoTableError(
        f"{name} holds {listed(held)}, but --kind says {kind}. If a label misleads, map it: "
        f"--set {quoted(f'labels.LABEL={kind}')}."
    )


def _proven_decimal(cubes: list[Cube]) -> str | None:
    cells = pa.array({cell for cube in cubes for cell in cube.cells.levels}, pa.string())
    proven = numbers.proven_marks(cells.filter(numbers.matches(cells, numbers.NUMBER)))
    return next(iter(proven)) if len(proven) == 1 else None


def _facts(table: _Table, usual: str | None, spec: Spec, account: Account) -> Facts:
    found, cube, wanted = table.found, table.found.cube, table.measured.kinds.where(bool)
    kinds = [kind for kind in table.measured.kinds.levels if kind]
    cells, origin = cube.cells.take(wanted), np.flatnonzero(wanted)
    reader = numbers.NumberReader(
        spec,
        account,
        lambda level: cube.locate(origin[cells.row_of(cells.levels[level])]),
        all(kind.is_count for kind in kinds),
        cube.decimal or usual,
    )
    values = np.full(len(wanted), np.nan)
    values[wanted] = reader.read(pa.array(cells.levels, pa.string()))[cells.codes]
    multipliers = (
        np.full(len(values), spec.multiplier) if spec.multiplier else table.measured.multipliers
    )
    for multiplier in set(multipliers[wanted].tolist()) - {1, spec.multiplier}:
        account.assume(f"The numbers were multiplied by {multiplier:,g}, as their unit says.")
    of_mothers = all(kind in _OF_MOTHERS for kind in kinds)
    times = dimensions.read_times(found, spec, account)
    if times is not None and not times.take(wanted).where(bool).any():
        times = None
    others = dict(found.others)
    for dimension, label in ((SHEET, table.context.sheet.rest), (TITLE, table.context.caption)):
        is_chosen = dimension in spec.sum or words.is_one(label, "unknown")
        known = "part" if roles.is_part(label) else "version" if roles.is_version(label) else None
        role = "chosen" if is_chosen else known or "unknown"
        others[dimension] = Other(Coded.constant(label, len(values)), role)
    sexes = dimensions.read_sexes(found, values, spec, account)
    areas = dimensions.read_areas(found, account)
    facts = Facts(
        table.measured.kinds,  # type: ignore[arg-type]
        sexes or Coded.constant(_sex_of(table, of_mothers, spec, account), len(values)),
        times or Coded.constant(_period_of(table, spec, account), len(values)),
        dimensions.read_ages(found, values, not of_mothers, account),
        areas or Coded.constant("", len(values)),
        others,
        numbers.scaled(values, multipliers),
        cube.locate,
    )
    timeless = wanted & ~facts.times.where(bool)
    if timeless.any():
        account.explain("Totals over time were left out.")
    return facts.take(wanted & ~timeless)


def _sex_of(table: _Table, of_mothers: bool, spec: Spec, account: Account) -> Sex:
    stated = table.context.sex(only_alone=of_mothers)
    if stated and (stated[0] is not Sex.TOTAL or not spec.sex):
        account.explain(f"Sex, from {quoted(stated[1])}: {stated[0]}.")
        return stated[0]
    return exact.parse_sex(spec.sex) if spec.sex else Sex.TOTAL


def _period_of(table: _Table, spec: Spec, account: Account) -> Period:
    given, stated = periods.stated_period(spec), table.context.period()
    if stated and (given is None or table.context.is_one_of_several):
        account.assume("The period was taken from the title or the sheet's name.")
        rivals = [
            t
            for found, t in table.context.dated_lines()
            if not any(p.contains(stated[0]) for p in found)
        ]
        if rivals and not table.context.is_one_of_several:
            account.warn(
                f"The period {stated[0]} was taken from {quoted(stated[1])}, but "
                f"{quoted(rivals[0])} has another. Give --period or --date."
            )
        return stated[0]
    if given is None:
        raise DemodbError(
            f"{table.found.cube.name} does not say which year it is of. Give --period, or --date."
        )
    if stated and not (given.start < stated[0].end and stated[0].start < given.end):
        account.warn(f"The title says {stated[0]}, but the numbers were loaded as of {given}.")
    return given


def _names_no_area(label: str) -> bool:
    is_heading = words.heading_role(label) in ("part", "version", "age", "sex")
    return is_heading or roles.is_part(label) or words.is_one(label, "levels/version")


def _find_areas(facts: Facts, spec: Spec, account: Account) -> Facts:
    """Where no heading names the areas, they may be the labels that nothing else explains."""
    if any(facts.areas.levels):
        return facts
    explained = [name for name, other in facts.others.items() if other.role != "unknown"]
    cells, candidates = reduction.cells_of(facts, explained), []
    for name, (labels, role) in facts.others.items():
        names = [label.split(PATH)[-1] for label in labels.levels if label]
        if (stated := spec.role_of(name)) == "area":
            candidates.append((False, False, name))
        elif not stated and role == "unknown" and names and reduction.varies(labels, cells).any():
            is_unnamed = name in (COLUMNS, HEADINGS, SHEET, TITLE, "rows")
            is_known = look_like_areas(names, spec.country or spec.area)
            is_other = all(map(str.isdigit, names)) or any(map(_names_no_area, names))
            is_other |= len(names) < 2 or (
                "" in labels.levels and reduction.look_alike(facts, labels, cells)
            )
            if is_known or (spec.country and is_unnamed and not is_other):
                candidates.append((not is_known, name == TITLE, name))
    if not candidates:
        return facts
    doubtful, _, name = min(candidates)
    facts = reduction.with_areas(facts, name)
    shown = listed(label.split(PATH)[-1] for label in facts.areas.levels if label)
    account.settle("columns", name, "area")
    if doubtful:
        account.warn(
            f"The {name} ({shown}) were read as regions. Give --set columns.{name}=area to "
            "confirm, or =other."
        )
    account.explain(f"Area, from the {name}.")
    return facts


def _of_country(facts: Facts, spec: Spec, account: Account) -> Facts:
    """Of many countries, the one that --area names: the faults of the others do not matter."""
    code = country_named(spec.area) if spec.area and not spec.country else None
    if code is None or not are_countries(facts.areas.levels, code):
        return facts
    own = facts.areas.where(lambda label: country_named(label) == code)
    if own.any():
        account.assume(f"Of {len(facts.areas.levels):,} areas, only {code} was loaded.")
    return facts.take(own) if own.any() else facts


def _of_sex(name: str, facts: Facts, spec: Spec, account: Account) -> Facts:
    only_women = list(facts.sexes.levels) == [Sex.FEMALE] and not spec.sex
    if only_women and all(kind in _OF_MOTHERS for kind in facts.kinds.levels):
        (account.warn if Kind.BIRTHS in facts.kinds.levels else account.assume)(
            "The women were taken to be the mothers of children of both sexes. If the numbers are "
            "of girls born, give --sex female."
        )
        return replace(facts, sexes=Coded.constant(Sex.TOTAL, len(facts.values)))
    if not spec.sex or list(facts.sexes.levels) == [sex := exact.parse_sex(spec.sex)]:
        return facts
    if sex not in facts.sexes.levels:
        raise DemodbError(f"{name} has {listed(facts.sexes.levels)}, but --sex says {sex}.")
    account.assume(f"Only the sex {sex} was loaded, as --sex says.")
    return facts.take(facts.sexes.where(sex.__eq__))


def _rates_by_age(name: str, facts: Facts, spec: Spec, account: Account) -> Facts:
    """The total of fertility rates is a result; and such rates are often per 1,000, unsaid."""
    fertile = facts.kinds.where(Kind.FERTILITY_RATE.__eq__)
    if not fertile.any():
        return facts
    total = fertile & facts.ages.where(lambda age: age.group == ALL_AGES)
    if total.all():
        raise NoTableError(f"{name} has no fertility rates by age; their total is a result.")
    facts, fertile = facts.take(~total), fertile[~total]
    above = fertile & (facts.values > 5)
    if (
        spec.multiplier is None
        and any_in_group(reduction.slices_of(facts), above)[fertile].mean() > 0.5
    ):
        account.settled["multiplier"] = 0.001
        account.warn(
            f"{facts.locate(int(above.argmax()))}: the rates were read as per 1,000 women. "
            "Give --set multiplier=0.001 to confirm, or another."
        )
        return replace(facts, values=numbers.scaled(facts.values, np.where(fertile, 0.001, 1)))
    return facts
