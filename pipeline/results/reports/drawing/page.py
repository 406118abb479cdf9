"""The blocks that a report is made of. The template escapes all text but `Figure.svg`."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from importlib.resources import files

import jinja2

from tiebout.pipeline.results.grids import Grid as Grid


@dataclass(frozen=True)
class Text:
    """A paragraph. In the style "command", what stands between backticks is set as code; in "code", all."""

    text: str
    style: str = ""


@dataclass(frozen=True)
class Bullets:
    items: Sequence[str]
    title: str = ""
    compact: bool = False


@dataclass(frozen=True)
class Tile:
    label: str
    value: str
    detail: str
    range: str = ""
    beside: str = ""  # the same figure for another place


@dataclass(frozen=True)
class Key:
    colour: str
    label: str
    shape: str = "line"


@dataclass(frozen=True)
class Figure:
    title: str
    note: str
    svg: str
    legend: Sequence[Key] = ()


@dataclass(frozen=True)
class Bar:
    label: str
    text: str
    start: float = 0.0
    width: float = 0.0
    style: str = "gain"
    detail: str = ""


@dataclass(frozen=True)
class Bars:
    """A bar chart whose labels are text of the page, so that long names wrap."""

    title: str
    note: str
    rows: Sequence[Bar]
    zero: float


@dataclass(frozen=True)
class Pair:
    """Blocks two abreast on paper and wide screens, and one under another on a phone."""

    blocks: Sequence[Figure | Bars | Grid]


Block = Text | Bullets | Grid | Figure | Bars | Pair


@dataclass(frozen=True)
class Section:
    title: str
    blocks: Sequence[Block]


@dataclass(frozen=True)
class Page:
    kind: str
    title: str
    lead: str
    tiles_title: str
    tiles: Sequence[Tile]
    sections: Sequence[Section]
    warnings: Sequence[str] = field(default_factory=list)
    findings: Sequence[str] = ()
    appendix: Sequence[Section] = ()


def bars(title: str, note: str, values: Sequence[tuple[str, float]], say: Callable[[float], str]) -> Bars:
    """Bars from a common zero, placed in percent of the width that they share."""
    low, high = min([0.0, *(v for _, v in values)]), max([0.0, *(v for _, v in values)])
    scale = 100 / ((high - low) or 1)
    rows = [
        Bar(name, say(v), (min(v, 0) - low) * scale, abs(v) * scale, "loss" if v < 0 else "gain")
        for name, v in values
    ]
    return Bars(title, note, rows, -low * scale)


def render(page: Page, synthetic: bool, footer: str) -> str:
    here = files(__package__)
    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters["kind"] = lambda block: type(block).__name__
    template = environment.from_string((here / "report.html.j2").read_text(encoding="utf-8"))
    style = (here / "report.css").read_text(encoding="utf-8")
    return template.render(page=page, synthetic=synthetic, footer=footer, style=style)
