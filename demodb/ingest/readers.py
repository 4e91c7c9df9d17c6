"""Picks the reader for a source, and takes it all the way to slices."""

import hashlib
import os
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from demodb.errors import DemodbError
from demodb.ingest import containers, hmd, plain
from demodb.ingest.observations import LabelError, Observations
from demodb.ingest.options import LoadOptions
from demodb.ingest.slicing import build_slices
from demodb.model.area_names import AreaFinder
from demodb.model.slices import Slice, SliceKey

Source = str | os.PathLike[str] | pd.DataFrame


@dataclass(frozen=True)
class Reading:
    """One file, understood and validated."""

    name: str
    sha256: str
    format: str
    slices: list[Slice]
    assumptions: list[str]
    warnings: list[str]


def read(source: Source, options: LoadOptions, areas: AreaFinder) -> Reading:
    """Read a source. Regions that it brings are added to `areas`."""
    if isinstance(source, pd.DataFrame):
        name = "DataFrame"
        observations = plain.read_frame(name, source, options, lambda row: row + 1)
        data = pd.util.hash_pandas_object(source, index=False).to_numpy().tobytes()
    else:
        name, data = Path(source).name, containers.read_bytes(Path(source))
        text = containers.as_text(name, data)
        observations = (hmd.read if hmd.recognises(text) else plain.read_csv)(name, text, options)
    _resolve_areas(name, observations, options, areas)
    slices = build_slices(observations)
    digest = hashlib.sha256(data).hexdigest()
    found = observations
    return Reading(name, digest, found.format, slices, found.assumptions, found.warnings)


def _resolve_areas(
    name: str, observations: Observations, options: LoadOptions, areas: AreaFinder
) -> None:
    labels = list(dict.fromkeys(key.area for key in observations.keys.levels))
    if options.area and len(labels) > 1:
        raise DemodbError(f"{name} holds {len(labels)} areas, but --area names a file's only one.")
    parent = areas.find(options.country) if options.country else None
    codes: dict[str, str] = {}

    def code_of(label: str) -> str:
        if not label:
            raise LabelError("no area is given. Name it with --area.")
        try:
            return areas.region(label, parent) if parent else areas.find(label)
        except DemodbError as error:
            advice = " If the file lists the regions of a country, name that with --country."
            raise LabelError(f"{error}{'' if parent else advice}") from None

    def resolved(key: SliceKey) -> SliceKey:
        if key.area not in codes:
            codes[key.area] = code_of(options.area or key.area)
        return SliceKey(key.kind, codes[key.area], key.sex, key.period, key.qualifier)

    observations.keys = observations.keys.map(resolved, observations.locate)
    if options.area and labels[0] and codes[labels[0]] not in areas.matches(labels[0]):
        observations.assumptions.append(f'"{labels[0]}" was loaded as {codes[labels[0]]}.')
