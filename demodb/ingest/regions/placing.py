"""Gives each of a file's area labels a code, or leaves it out."""

from dataclasses import replace

from demodb.errors import DemodbError
from demodb.ingest import sums
from demodb.ingest.account import Account, listed, quoted
from demodb.ingest.labels import words
from demodb.ingest.observations import PATH, LabelError, Observations
from demodb.ingest.regions import names
from demodb.ingest.regions.listing import Listing
from demodb.ingest.regions.sizes import Sizes
from demodb.ingest.spec import Spec
from demodb.model.area_names import AreaFinder, country_named
from demodb.model.terms import fold

_ADVICE = " If the file lists the regions of a country, name that with --country."


def place_areas(
    name: str, observations: Observations, spec: Spec, finder: AreaFinder, account: Account
) -> Observations:
    finder.add_described(observations.regions)
    placing = _Placing(name, observations, spec, finder, account)
    codes = placing.codes()
    if any(key.area not in codes for key in observations.keys.levels):
        observations = observations.take(observations.keys.where(lambda key: key.area in codes))
    keys = observations.keys.recode(lambda key: key._replace(area=codes[key.area]))
    observations = replace(observations, keys=keys)
    return sums.add_up(observations, "the areas") if placing.adds_up else observations


class _Placing(Listing):
    adds_up = False

    def codes(self) -> dict[str, str]:
        spec = self.spec
        within = (
            (country_named(spec.country) or self.finder.find(spec.country))
            if spec.country
            else None
        )
        if self.source.is_exact and "" in self.labels and len(self.labels) > 1:
            raise self.refusal("", "no area is given.")
        if spec.area:
            return self.one_area(self.named_area(spec.area, within))
        if len(self.labels) == 1 and self.is_total(self.labels[0]):
            return {self.labels[0]: self.from_title(within)}
        return self.regions_of(within) if within else self.known_areas()

    def named_area(self, label: str, within: str | None) -> str:
        if within is None:
            try:
                return self.finder.find(label)
            except DemodbError as error:
                raise DemodbError(f"{error} For a new region, also give --country.") from None
        is_whole = self.finder.names(label, within) and not self.is_namesake(label, within)
        return within if is_whole else self.finder.region(label, within)

    def region_in_title(self, country: str) -> str | None:
        segments = names.title_segments(self.source.titles)
        found = [
            s for s in segments if names.names_region(s, country) and country_named(s) != country
        ]
        return found[0] if len(set(found)) == 1 else None

    def from_title(self, within: str | None) -> str:
        if within and (region := self.region_in_title(within)):
            self.account.warn(
                f"The title names {quoted(region)}, so the file was loaded as that region. "
                "--area confirms or corrects it."
            )
            return self.finder.region(region, within)
        if within:
            if not self.source.is_exact:
                self.account.assume(f"The file lists no regions, and was loaded as {within}.")
                self.doubt_title(within)
            return within
        found = {country_named(s) for s in names.title_segments(self.source.titles)} - {None}
        if len(found) == 1 and (country := found.pop()) and not self.region_in_title(country):
            self.account.assume(
                f"The area {country} was taken from the title; --area gives another."
            )
            return country
        raise DemodbError(f"{self.name} does not say which area it is of. Give --area.")

    def one_area(self, code: str) -> dict[str, str]:
        labels, area = self.labels, self.finder.tree[code]
        if len(labels) == 1:
            self.check_renaming(labels[0], code)
            return {labels[0]: code}
        if self.source.is_exact:
            raise DemodbError(
                f"{self.name} holds {len(labels)} areas, but --area names a file's only one. Leave "
                "it out, or give --country if they are regions."
            )
        own = [
            t
            for t in labels
            if self.finder.names(self.own(t), code) or fold(t) == fold(self.spec.area or "")
        ]
        are_countries = names.are_countries([self.own(t) for t in labels], area.country)
        if area.parent is None and not (are_countries or self.source.is_international):
            sizes = Sizes(self.source)
            whole = self.whole(code, sizes)
            own = [] if whole is None else [whole]
        elif not own and (are_countries or self.source.is_international):
            raise DemodbError(
                f"{self.name} has {listed(filter(None, map(self.own, labels)))}, but not "
                f"{area.name}. "
                "If they are origins or nationalities, give --set columns.HEADING=other."
            )
        totals = [label for label in labels if self.is_total(label) and area.parent]
        if not own or (totals and self.is_capital(own[0], totals[0], code)):
            own = totals
        if not own:
            return self.added_up(code)
        chosen = min(own, key=lambda label: label.count(PATH))
        self.account.assume(
            f"Of {len(labels):,} areas, only {quoted(self.own(chosen) or 'Total')} was loaded, as "
            f"{code}. Without --area all are, given --country if they are regions."
        )
        return {chosen: code}

    def is_capital(self, label: str, total: str, code: str) -> bool:
        """Whether a region's name is here that of a town in it, so that the total is the region."""
        if self.spec.national:
            return self.whole(code, Sizes(self.source)) == total
        country = self.finder.tree[code].country
        others = [self.own(t) for t in self.labels[:200] if t not in (label, total)]
        if (
            PATH in label
            or words.find(total, "national")
            or not names.names_region(self.own(label), country)
            or 2 * sum(names.names_region(name, country) for name in others) >= len(others)
        ):
            return False
        raise DemodbError(
            f"{self.name} lists {quoted(self.own(label))} among smaller areas, such as "
            f"{listed(others, 3)}. If the region is their total, give --set national=total; if it "
            "is that row, national=none."
        )

    def doubt_title(self, country: str) -> None:
        if region := self.region_in_title(country) or names.titled_region(self.source.titles):
            self.account.warn(
                f"The title names {quoted(region)}, but the file was loaded as all of {country}. "
                f"For the region, give --area {quoted(region)} --country {country}."
            )

    def check_renaming(self, label: str, code: str) -> None:
        if self.is_total(label):
            if self.finder.tree[code].parent is None:
                self.doubt_title(code)
        elif not self.finder.names(name := self.own(label), code):
            is_another = self.finder.matches(name) or names.names_region(name, code)
            say = self.account.warn if is_another and not name.isdigit() else self.account.assume
            say(f"{quoted(name)} was loaded as {code}.")

    def added_up(self, code: str) -> dict[str, str]:
        parts, _ = self.roots([t for t in self.labels if not self.is_total(t)], Sizes(self.source))
        shown = listed(map(self.own, parts))
        is_country = self.finder.tree[code].parent is None
        covers = names.cover_country([self.own(t) for t in parts], code) if is_country else None
        if covers is False:
            raise DemodbError(
                f"{self.name} has only some regions of {code}: {shown}. Give --country {code} to "
                "load them as regions, and with it --area to load one."
            )
        held = {key.period for key in self.source.keys.levels if key.area in set(parts[:1])}
        even = all(key.period in held for key in self.source.keys.levels) or self.source.is_sparse
        (self.account.assume if covers and even else self.account.warn)(
            f"{len(parts):,} areas ({shown}) were added up to {code}, which is right if they are "
            "all of it. --country, without --area, loads each as a region."
        )
        self.adds_up = True
        return dict.fromkeys(parts, code)

    def regions_of(self, code: str) -> dict[str, str]:
        """In a file of many countries, --country picks one, with any regions that it has."""
        own_names = [self.own(label) for label in self.labels]
        has_countries = not self.source.is_exact and names.are_countries(own_names, code)
        if self.source.is_international or has_countries:
            own = [label for label in self.labels if self.finder.names(self.own(label), code)]
            if inside := [label for label in self.labels if names.is_nuts_code(label, code)]:
                self.labels = own + inside
            elif own or has_countries:
                return self.one_area(code)
        return self.listed_regions(code)

    def listed_regions(self, code: str) -> dict[str, str]:
        sizes = Sizes(self.source)
        whole = self.whole(code, sizes)
        regions = [t for t in self.labels if t != whole and (t == code or not self.is_total(t))]
        roots, parents = self.roots(regions, sizes)
        codes = {code: code} | ({} if whole is None else {whole: code})
        if whole and not self.is_total(whole) and len(self.labels) > 1:
            self.account.explain(f"{quoted(whole)} is all of {code}.")

        def code_of(label: str) -> str:
            if label not in codes:
                above = label.rpartition(PATH)[0]
                is_top = not above or (above not in listed_labels and self.stands_for(above, code))
                within = code if is_top else code_of(above)
                parent = code_of(parents[label]) if label in parents else None
                codes[label] = self.finder.region(self.own(label), within, parent)
            return codes[label]

        listed_labels = set(regions)
        for label in regions:
            if code_of(label) != code and self.finder.names(self.own(label), code):
                self.account.assume(f"{quoted(self.own(label))} is a region, {codes[label]}.")
        if sums_of_others := listed(map(self.own, reversed(parents.values()))):
            self.account.assume(
                f"{sums_of_others} are sums of other regions, which lie under them."
            )
        if not self.source.is_exact:
            self.check_sum(whole, roots, sizes)
        return {label: codes[label] for label in self.labels if label in codes}

    def stands_for(self, label: str, code: str) -> bool:
        """Whether the head of a path, such as "Spain / Galicia", is the whole itself."""
        name = self.own(label)
        is_named = self.finder.names(name, code) and not self.is_namesake(name, code)
        return PATH not in label and (is_named or words.is_one(name, "national"))

    def check_sum(self, whole: str | None, roots: list[str], sizes: Sizes) -> None:
        total = next((t for t in self.labels if t == whole or self.is_total(t)), None)
        if total is None or total not in sizes or not roots:
            return
        share = sizes.of(*roots) / (sizes.of(total) or 1)
        if abs(share - 1) < 1e-3 or not sizes.of(*roots):
            self.account.totals_met += 1
        elif share > 1 or (self.is_total(total) and not words.find(total, "national")):
            self.account.warn(
                f"The regions add up to {share:.1%} of the total: "
                f"{'some lie in others' if share > 1 else 'some are absent'}, or were misread."
            )

    def known_areas(self) -> dict[str, str]:
        codes, groups, unknown = {}, [], []
        are_countries = names.are_countries([self.own(label) for label in self.labels])
        for label in self.labels:
            name = self.own(label)
            try:
                if not self.source.is_exact and not self.finder.matches(name):
                    if names.is_group(name) or (are_countries and self.is_total(label)):
                        groups.append(name or "Total")
                        continue
                    if self.source.is_international:
                        unknown.append(name)
                        continue
                if self.is_total(label) and not self.finder.matches(name):
                    raise LabelError("a total stands among the areas.")
                # Among countries, Mexico is the country, though a region has its name.
                is_country = (
                    are_countries or self.source.is_international
                ) and not self.source.is_exact
                codes[label] = (is_country and country_named(name)) or self.finder.find(name)
            except (DemodbError, LabelError) as error:
                raise self.refusal(label, f"{error}{_ADVICE}") from None
        if not codes:
            raise DemodbError(
                f"{self.name} has no country, only "
                f"{listed(groups + unknown)}.{_ADVICE * bool(unknown)}"
            )
        if groups:
            self.account.assume(f"Left out, as they are no countries: {listed(groups, 8)}.")
        if unknown:
            self.account.warn(
                f"Left out, as they are no known areas: {listed(unknown, 8)}.{_ADVICE}"
            )
        self.check_namesakes(codes)
        return codes

    def check_namesakes(self, codes: dict[str, str]) -> None:
        """Region codes such as 32 or PA are also countries'."""
        if not self.source.is_exact and not self.source.is_international:
            doubtful = [
                t
                for t in codes
                if len(self.own(t)) <= 2 and self.finder.tree[codes[t]].parent is None
            ]
            if doubtful and len(doubtful) == len(codes):
                self.account.warn(f"{listed(doubtful)} were read as codes of countries.{_ADVICE}")
