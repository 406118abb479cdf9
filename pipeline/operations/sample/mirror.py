"""Writes the sample economy as a mirror of agency files."""

import importlib
import pkgutil
from pathlib import Path

from tiebout.pipeline.operations.sample import writers
from tiebout.pipeline.operations.sample.economy import sample_economy

MARKER = "SYNTHETIC.txt"


def write_sample_mirror(folder: Path) -> Path:
    folder.mkdir(parents=True, exist_ok=True)
    (folder / MARKER).write_text("Every file here describes an invented economy.\n")
    for found in pkgutil.iter_modules(writers.__path__):
        if not found.name.startswith("_"):
            importlib.import_module(f"{writers.__name__}.{found.name}").write(folder, sample_economy())
    return folder
