"""The areas that a file lists: which is the whole, and which lie in others."""

from demodb.errors import DemodbError
from demodb.ingest.account import Account, quoted
from demodb.ingest.labels import words
from demodb.ingest.observations import PATH, Observations
from demodb.ingest.regions import names
from demodb.ingest.regions.sizes import Sizes
from demodb.ingest.spec import Spec
from demodb.model.area_names import AreaFinder
from demodb.model.terms import fold


class Listing:
    def __init__(
        self,
        name: str,
        observations: Observations,
        spec: Spec,
        finder: AreaFinder,
        account: Account,
    ) -> None:
        self.name, self.source, self.spec = name, observations, spec
        self.finder, self.account = finder, account
        self.labels = list(dict.fromkeys(key.area for key in observations.keys.levels))
        parts = dict.fromkeys(part for label in self.labels for part in label.split(PATH))
        self.names = {p: p for p in parts} if observations.is_exact else names.display_names(parts)
        totals = {label for label in self.labels if PATH not in label and words.is_any_total(label)}
        # Of several, such as "Total North" and "Total South", only a plain one is the whole's.
        self.totals = {
            label
            for label in totals
            if words.find(label, "national")
            or words.is_total(names.bare_name(label))
            or (len(totals) == 1 and not finder.matches(self.own(label)))
        }

    def own(self, label: str) -> str:
        return self.names[label.rpartition(PATH)[2]]

    def refusal(self, label: str, message: object) -> DemodbError:
        row = int(self.source.keys.where(lambda key: key.area == label).argmax())
        return DemodbError(f"{self.source.locate(row)}: {message}")

    def is_total(self, label: str) -> bool:
        return not label or label in self.totals

    def is_namesake(self, label: str, within: str) -> bool:
        """Whether a region goes by the name of the area that it lies in."""
        is_country = within == self.finder.tree[within].country
        listed_so = is_country and len(label) > 3 and names.names_region(label, within)
        return label != within and bool(listed_so or self.finder.known_region(label, within))

    def roots(self, labels: list[str], sizes: Sizes) -> tuple[list[str], dict[str, str]]:
        """The areas that lie in no other of these, and the nesting that the numbers show."""
        given = set(labels)
        flat = [t for t in labels if PATH not in t and not self.source.is_exact]
        parents = sizes.parents(flat)
        inner = {
            t
            for t in labels
            if any(PATH.join(t.split(PATH)[:n]) in given for n in range(1, t.count(PATH) + 1))
        }
        return [t for t in labels if t not in inner and t not in parents], parents

    def whole(self, code: str, sizes: Sizes) -> str | None:
        """The label of `code` itself, among those of its regions."""
        top = [label for label in self.labels if PATH not in label]
        if stated := self.spec.national:
            found = [t for t in top if fold(stated) in (fold(t), fold(self.own(t) or "total"))]
            if not found and stated != "none":
                raise DemodbError(
                    f"{self.name} has no area {quoted(stated)}, which `national` names."
                )
            return next(iter(found), None)
        totals = [label for label in top if self.is_total(label)]
        named = [t for t in top if self.finder.names(self.own(t), code) and t not in totals]
        largest = max(map(sizes.of, self.labels))
        firm = [
            t
            for t in named
            if t == code
            or not (
                self.is_namesake(self.own(t), code) or (t in sizes and sizes.of(t) < 0.9 * largest)
            )
        ]
        firm += [t for t in totals if words.find(t, "national") and words.key(t) != "total"]
        if firm or len(self.labels) == 1:
            return next(iter(firm + named), None)
        for label in totals + named:
            parts, _ = self.roots([t for t in self.labels if t != label and t not in totals], sizes)
            if label in totals:
                return label if self.total_is_whole(label, parts, code) else None
            if sizes.is_sum(label, parts, 1e-3) and len(parts) > 1:
                self.account.assume(
                    f"{quoted(label)} is all of {code}: it is the sum of the others."
                )
                return label
            if label not in sizes or sizes.of(label) > sizes.of(*parts):
                self.account.warn(
                    f"{quoted(label)} was read as the region of that name. Give --set "
                    f"{quoted(f'national={label}')} if it is all of {code}, or national=none."
                )
        return None

    def total_is_whole(self, label: str, parts: list[str], code: str) -> bool:
        is_country = self.finder.tree[code].parent is None
        covers = names.cover_country([self.own(t) for t in parts], code) if is_country else True
        option = "--set " + quoted(f"national={label or 'total'}")
        if covers is False:
            self.account.assume(
                f"The total is of only some regions of {code}, and was left out; {option} loads it."
            )
        elif covers is None:
            self.account.warn(
                f"The total of {len(parts):,} areas was loaded as all of {code}. {option} confirms "
                "it, and national=none leaves it out."
            )
        return covers is not False
