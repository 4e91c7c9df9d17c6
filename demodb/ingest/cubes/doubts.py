"""Notices where a table's own words say that its numbers are not quite what will be stored."""

from itertools import takewhile

from demodb.errors import DemodbError
from demodb.ingest.account import Account, quoted
from demodb.ingest.cubes.classify import Sorted
from demodb.ingest.labels import meaning, words

_REWORD = 'If the title misleads, reword it with --set "labels.TITLE=TEXT".'


def doubt_ages(found: Sorted, title: str, of_mothers: bool, account: Account) -> None:
    """Ages are stored as completed years: the mother's for births, and else the person's own."""
    headings = [facet.heading for facet in found.by_role["age"]]
    if not headings:
        return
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


def doubt_subgroup(found: Sorted, title: str, account: Account) -> None:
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


def subject_of(titles: list[str]) -> str:
    """The fuller of the two nearest titles that say what is counted: one may be only a unit."""
    named = (line for line in titles if set(meaning.measures_in(line)) - {meaning.VALUE})
    return max(list(named)[:2], key=len, default="")
