"""Countries and their regions."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple


class Area(NamedTuple):
    code: str
    name: str
    country: str
    parent: str | None = None


class AreaTree:
    """All known areas, by code."""

    def __init__(self, areas: Iterable[Area]) -> None:
        self._areas: dict[str, Area] = {}
        self._children: dict[str | None, list[str]] = defaultdict(list)
        for area in areas:
            self.add(area)

    def add(self, area: Area) -> None:
        self._areas[area.code] = area
        self._children[area.parent].append(area.code)

    def __getitem__(self, code: str) -> Area:
        return self._areas[code]

    def __contains__(self, code: str) -> bool:
        return code in self._areas

    def __iter__(self) -> Iterator[Area]:
        return iter(self._areas.values())

    def regions(self, code: str) -> list[str]:
        """The codes of the areas directly under one."""
        return sorted(self._children.get(code, ()))

    def ancestors(self, code: str) -> list[str]:
        parent = self._areas[code].parent
        return [] if parent is None else [parent, *self.ancestors(parent)]
