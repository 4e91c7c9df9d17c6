"""Finds the folders that ship beside the code: migrations, job files and seeds."""

from pathlib import Path


def bundled(name: str) -> Path:
    """A folder inside the installed package or, in a checkout, at the repository's root."""
    package = Path(__file__).resolve().parent
    installed = package / "_bundled" / name
    return installed if installed.exists() else package.parent / name
