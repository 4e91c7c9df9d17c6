"""Notices where a table's own words say that its numbers are not quite what will be stored."""

import re
from itertools import takewhile

from demodb.errors import DemodbError
from demodb.ingest.account import Account, quoted
from demodb.ingest.cubes.classify import Sorted
from demodb.ingest.cubes.context import Context
from demodb.ingest.labels import ages, meaning, words

_REWORD = 'If the title misleads, reword it with --set "labels.TITLE=TEXT".'


def check(found: Sorted, context: Context, of_mothers: bool, account: Account) -> None:
    # Of the two nearest titles that say what is counted, one may be only a unit.
    named = [line for line in context.lines if set(meaning.measures_in(line)) - {meaning.VALUE}]
    title = max(named[:2], key=len, default="")
    _doubt_subgroup(found, title, account)
    if found.by_role["age"]:
        _doubt_ages(found, title, of_mothers, account)
    elif not context.age() and (age := _age_in(title)):
        account.warn(
            f"The title {quoted(title)} speaks of some ages ({age}), but the numbers were loaded "
            'as of all. --set "labels.TITLE=Age: 65+" gives their ages.'
        )
    for name, label in context.filters("part"):
        if not words.is_any_total(label):
            account.warn(
                f"The file holds only {quoted(label)} of {quoted(name)}, which was loaded as the "
                f"whole. --dataset keeps it apart. {_REWORD}"
            )


def _age_in(title: str) -> str | None:
    """Words such as "65 y más años", but not "5 years", which may be the width of groups."""
    tokens = title.split()[:60]
    for size in range(6, 1, -1):
        for start in range(len(tokens) - size + 1):
            text = " ".join(tokens[start : start + size]).strip(".,;:()")
            age = ages.parse(text) if words.find(text, "age/years") or "+" in text else None
            is_lone = (
                len(re.findall(r"\d+", text)) == 1 and age and age.group.start and age.group.end
            )
            if age and not is_lone:
                return text
    return words.find(title, "age/infant")


def _doubt_ages(found: Sorted, title: str, of_mothers: bool, account: Account) -> None:
    """Ages are stored as completed years: the mother's for births, and else the person's own."""
    headings = [facet.heading for facet in found.by_role["age"]]
    if not of_mothers and all(words.find(heading, "age/of_mother") for heading in headings):
        raise DemodbError(
            f"{found.cube.name} is by {quoted(headings[0])}, and only births are stored by the "
            f"mother's age. --set {quoted(f'columns.{headings[0]}=other')} loads its total."
        )
    # The title speaks of the age column only where no other dimension is what it names.
    others = " ".join(found.others)
    whose = "age/of_father" if of_mothers else "age/of_mother"
    is_settled = of_mothers and words.find(" ".join([title, *headings]), "records/mother")
    if words.find(title, whose) and not is_settled and not words.find(others, whose):
        account.warn(
            f"The title {quoted(title)} speaks of a parent's age, but the ages were loaded as "
            f"{'those of the mothers' if of_mothers else 'those of the people counted'}. {_REWORD}"
        )
    reached = [line for line in (*headings, title) if words.find(line, "age/reached")]
    if reached and not any(other.role == "version" for other in found.others.values()):
        account.warn(
            f"{quoted(reached[0])}: the age reached in the year is on average half a year above "
            "the completed age that jobs assume."
        )


def _doubt_subgroup(found: Sorted, title: str, account: Account) -> None:
    """A table of foreigners or of one cause of death would pass for the whole."""
    tokens = words.key(title).split()
    subject = list(takewhile(lambda word: word not in words.phrases("subgroups/by"), tokens))
    named = {
        " ".join(subject[start:end])
        for path, start, end in words.scan(subject, ("subgroups/people", "total"))
        if path
    }
    group = next(iter(named)) if len(named) == 1 and not words.is_total(min(named)) else None
    group = group or words.find(title, "subgroups/causes")
    labels = (t for other in found.others.values() for t in other.labels.levels[:500])
    if group and not any(group in words.key(label) for label in labels):
        account.warn(
            f"The title {quoted(title)} speaks of a part ({group}), which was loaded as the whole. "
            f"--dataset keeps it apart. {_REWORD}"
        )
