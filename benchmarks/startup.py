"""How soon the command answers."""

import subprocess
import sys

from benchmarks.figures import Figure, seconds


def _python(*arguments: str) -> float:
    command = [sys.executable, *arguments]
    return seconds(lambda: subprocess.run(command, check=True, capture_output=True), 15)


def measure() -> list[Figure]:
    ours, click = _python("-m", "demodb", "--help"), _python("-c", "import click")
    detail = f"{ours * 1000:.0f} ms against {click * 1000:.0f} ms"
    return [Figure("demodb --help, over importing Click", ours / click, detail, at_most=3)]
