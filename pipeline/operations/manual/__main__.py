"""`python -m tiebout.pipeline.operations.manual FOLDER` writes the reference pages."""

import sys
from pathlib import Path

from tiebout.pipeline.operations.manual import dictionary, reference

PAGES = {
    "data-dictionary.md": dictionary.data_dictionary,
    "variables.md": reference.variables,
    "parameters.md": reference.parameters,
    "sources.md": reference.sources,
}


def write_pages(folder: Path) -> None:
    for name, text in PAGES.items():
        (folder / name).write_text(text(), encoding="utf-8", newline="\n")


if __name__ == "__main__":
    write_pages(Path(sys.argv[1] if len(sys.argv) > 1 else "docs"))
