"""Finds an area by any of its codes and names."""

import gettext
import re
from collections import defaultdict
from difflib import get_close_matches
from functools import cache, cached_property
from itertools import count

from demodb.errors import DemodbError
from demodb.model.areas import Area, AreaTree
from demodb.model.terms import fold

LANGUAGES = ("es", "pt", "pt_BR", "fr", "de")

# Kosovo has no ISO 3166-1 entry; XKX is the user-assigned code that statistical agencies share.
UNLISTED_COUNTRIES = (Area("XKX", "Kosovo", "XKX"),)

SIMULATED_COUNTRY = Area("XSM", "Simulated country", "XSM")
"""Has a user-assigned code, and joins a database's countries only when data is loaded for it."""

# Codes and everyday names that ISO 3166-1 does not list.
OTHER_NAMES = {
    "COD": ("Democratic Republic of the Congo",),
    "CZE": ("Czech Republic",),
    "GBR": ("UK", "GBR_NP"),
    "DEU": ("DEUTNP",),
    "FRA": ("FRATNP",),
    "GRC": ("EL",),
    "KOR": ("Republic of Korea",),
    "NZL": ("NZL_NP",),
    "RUS": ("Russia",),
    "TUR": ("Turkey",),
    "XKX": ("XK",),
}


def iso_countries() -> list[Area]:
    import pycountry

    listed = [
        Area(c.alpha_3, getattr(c, "common_name", c.name), c.alpha_3) for c in pycountry.countries
    ]
    return [*listed, *UNLISTED_COUNTRIES]


@cache
def _country_aliases() -> dict[str, str]:
    import pycountry

    translations = [
        gettext.translation("iso3166-1", pycountry.LOCALES_DIR, [language], fallback=True)
        for language in LANGUAGES
    ]
    translated: dict[str, str] = {}
    english = {}
    for country in pycountry.countries:
        names = [
            getattr(country, n, country.name) for n in ("name", "common_name", "official_name")
        ]
        for label in (*names, country.alpha_2, country.numeric, str(int(country.numeric))):
            english[fold(label)] = country.alpha_3
        translated |= {fold(t.gettext(n)): country.alpha_3 for t in translations for n in names}
    other = {fold(name): code for code, names in OTHER_NAMES.items() for name in names}
    return translated | english | other


class AreaFinder:
    """Resolves what people write to the code of a known area."""

    def __init__(self, tree: AreaTree) -> None:
        self.tree = tree
        self.created: list[Area] = []

    @cached_property
    def _by_label(self) -> dict[str, set[str]]:
        index: dict[str, set[str]] = defaultdict(set)
        for area in self.tree:
            index[fold(area.name)].add(area.code)
            index[fold(area.code)].add(area.code)
        return index

    def matches(self, label: str) -> set[str]:
        """The codes of every area that goes by this label."""
        folded = fold(label)
        found = set(self._by_label.get(folded, ()))
        for form in (folded, folded.removeprefix("the ")):
            if form in _country_aliases():
                found.add(_country_aliases()[form])
        return found

    def find(self, label: str) -> str:
        """The one area that the label names; a refusal offers the nearest names."""
        if label in self.tree:
            return label
        if label == SIMULATED_COUNTRY.code:
            return self._create(SIMULATED_COUNTRY)
        found = sorted(self.matches(label))
        if len(found) == 1:
            return found[0]
        if found:
            raise DemodbError(f'"{label}" names several areas: {self._list(found)}. Use a code.')
        labels = [*self._by_label, *_country_aliases()]
        near = (c for name in get_close_matches(fold(label), labels) for c in self.matches(name))
        nearest = self._list(list(dict.fromkeys(near))[:3])
        hint = f" The nearest are {nearest}." if nearest else ""
        raise DemodbError(f'"{label}" is not a known area.{hint}')

    def region(self, label: str, parent: str) -> str:
        """The region of `parent` that the label names, created if new; or `parent` itself."""
        if label == parent:
            return parent
        found = self.matches(label)
        regions = sorted(code for code in found if parent in self.tree.ancestors(code))
        if len(regions) > 1:
            raise DemodbError(f'"{label}" names several areas: {self._list(regions)}. Use a code.')
        if regions:
            return regions[0]
        # A number in a list of regions is the region's own code, not a country's.
        if parent in found and not label.isdigit():
            return parent
        prefix, dash, _ = label.partition("-")
        country = self.tree[parent].country
        is_code = dash and prefix.isupper() and country in self.matches(prefix)
        stem = label if is_code else "-".join([parent, *re.findall(r"\w+", fold(label))])
        codes = (f"{stem}-{number}" if number > 1 else stem for number in count(1))
        return self._create(
            Area(next(c for c in codes if c not in self.tree), label, country, parent)
        )

    def _create(self, area: Area) -> str:
        self.tree.add(area)
        self.created.append(area)
        for name in (area.code, area.name):
            self._by_label[fold(name)].add(area.code)
        return area.code

    def _list(self, codes: list[str]) -> str:
        return ", ".join(f"{self.tree[code].name} ({code})" for code in codes)
