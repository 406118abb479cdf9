"""Just enough Markdown."""

import re
from collections.abc import Iterable, Sequence

GENERATED = "<!-- Written by `make docs`. Change the declarations, not this page. -->"


def page(title: str, *blocks: str) -> str:
    return "\n\n".join([GENERATED, f"# {title}", *filter(None, blocks)]) + "\n"


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [" | ".join(map(_cell, row)) for row in (header, *rows)]
    lines.insert(1, " | ".join("---" for _ in header))
    return "\n".join(f"| {line} |" for line in lines)


def code(text: object) -> str:
    return f"`{text}`"


def link(heading: str) -> str:
    """To a heading on the same page."""
    return f"[{heading}](#{re.sub(r'[^a-z0-9_ -]', '', heading.lower()).replace(' ', '-')})"


def _cell(value: object) -> str:
    return " ".join(str(value).split()).replace("|", r"\|")
