"""What the user says about a file."""

import json
from dataclasses import asdict, dataclass


@dataclass(frozen=True)
class LoadOptions:
    """The options of `load` that bear on how a file is read, as they were typed."""

    kind: str | None = None
    area: str | None = None
    country: str | None = None
    sex: str | None = None
    period: str | None = None
    date: str | None = None

    def as_json(self, **more: object) -> str:
        return json.dumps({k: v for k, v in (asdict(self) | more).items() if v}, sort_keys=True)
