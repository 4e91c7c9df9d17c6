"""`python -m benchmarks [NAME...]` prints the figures of the named modules, or of all."""

import importlib
import pkgutil
import sys
from pathlib import Path


def main(names: list[str]) -> None:
    for name in names or [m.name for m in pkgutil.iter_modules([str(Path(__file__).parent)])]:
        module = None if name.startswith("_") else importlib.import_module(f"benchmarks.{name}")
        if not hasattr(module, "measure") or (not names and getattr(module, "ON_REQUEST", False)):
            continue
        print(f"\n{name}", flush=True)
        for figure in module.measure():
            limits = (("at most", figure.at_most), ("at least", figure.at_least))
            target = ", ".join(f"{word} {limit:g}" for word, limit in limits if limit is not None)
            verdict = f" ({target}: {'met' if figure.is_met else 'MISSED'})" if target else ""
            print(f"  {figure.work}: {figure.value:.4g} {figure.unit}{verdict}")
            if figure.detail:
                print(f"      {figure.detail}", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
