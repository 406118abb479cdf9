"""Which places and lines of a BEA table add up to which."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from tiebout.model.arrays import Floats
from tiebout.model.withheld.trees import Tree
from tiebout.pipeline.sources.bea.regional_table import NATION, Line, RegionalTable, is_county, is_state

# For files with no Region column.
BEA_REGIONS = {
    "91000": "09 23 25 33 44 50",
    "92000": "10 11 24 34 36 42",
    "93000": "17 18 26 39 55",
    "94000": "19 20 27 29 31 38 46",
    "95000": "01 05 12 13 21 22 28 37 45 47 51 54",
    "96000": "04 35 40 48",
    "97000": "08 16 30 49 56",
    "98000": "02 06 15 32 41 53",
}
# Tables that number industries as the job tables do, with their total, farm and nonfarm lines.
INDUSTRY_TABLES = {
    "EMP25N": (10, 70, 80),
    "EMP27N": (20, 70, 80),
    "INC5N": (35, 81, 82),
    "INC6N": (1, 81, 82),
    "INC7N": (50, 81, 82),
}
PRIVATE_NONFARM, GOVERNMENT = 90, 2000
# A sum is taken to hold if it does in this share of the cells where it can be checked.
AGREEMENT = 0.8
CHAINED_TOLERANCE = 0.05


def has_job_lines(table: RegionalTable) -> bool:
    return table.name[2:] in INDUSTRY_TABLES


def job_line_parent(code: int) -> int:
    """The line above an industry line (100 or more) of the NAICS job and income tables."""
    if code % 100 == 0:
        return PRIVATE_NONFARM
    if code in (510, 530):
        return 500
    if code // 100 == 5:
        return 510 if code < 530 else 530
    return 2010 if code in (2011, 2012) else code // 100 * 100


def industry_lines(table: RegionalTable) -> RegionalTable:
    """A NAICS job or income table's industry tree alone, numbered as the job table numbers it."""
    renumbered = dict(zip(INDUSTRY_TABLES[table.name[2:]], INDUSTRY_TABLES["EMP25N"], strict=True))
    part = table.select(lines=industry_line_codes(table))
    lines = tuple(replace(line, code=renumbered.get(line.code, line.code)) for line in part.lines)
    return replace(part, lines=lines)


def industry_line_codes(table: RegionalTable) -> list[int]:
    """The lines that `industry_lines` keeps, in its order and under their own numbers."""
    heads = [code for code in INDUSTRY_TABLES[table.name[2:]] if code in table.codes]
    return heads + [code for code in table.codes if code >= PRIVATE_NONFARM]


def place_tree(table: RegionalTable) -> Tree:
    """Counties under states, regions and the nation, wherever the table holds all the members."""
    position = {fips: at for at, fips in enumerate(table.fips)}
    region_of = {f"{state}000": region for region, states in BEA_REGIONS.items() for state in states.split()}
    parents = np.full(len(position), -1)
    for at, place in enumerate(table.places):
        if is_county(place.fips):
            above = [f"{place.fips[:2]}000"]
        elif is_state(place.fips):
            above = [place.region or region_of.get(place.fips, NATION), NATION]
        else:
            above = [NATION] * (place.fips != NATION)
        parents[at] = next((position[fips] for fips in above if fips in position), -1)
    amounts = [at for at, line in enumerate(table.lines) if line.is_amount]
    cells = _checkable(table)[:, amounts]
    for parent in np.unique(parents[parents >= 0]):
        members = parents == parent
        if amounts and _holds(cells[parent], cells[members], table.lines[amounts[0]]) is False:
            parents[members] = -1
    return Tree.of(parents)


def line_tree(table: RegionalTable) -> Tree:
    position = {code: at for at, code in enumerate(table.codes)}
    if has_job_lines(table):
        sums = _job_line_sums(table, position)
    else:
        sums = [*_indented_sums(table), *_addenda_sums(table)]
    parents, extra = np.full(len(position), -1), []
    for total, parts in sums:
        if total in parents or (parents[parts] >= 0).any() or parents[total] in parts:
            extra.append((total, parts))
        else:
            parents[parts] = total
    return Tree.of(parents, extra)


def naics_cover(codes: str | Sequence[str]) -> frozenset[int]:
    """The four-digit codes under a classification such as '311-316, 322' or a list of prefixes."""
    text = codes if isinstance(codes, str) else ",".join(codes)
    cover: set[int] = set()
    for first, last in re.findall(r"(\d{2,4})(?:-(\d{2,4}))?", text):
        cover.update(range(int(first.ljust(4, "0")), int((last or first).ljust(4, "9")) + 1))
    return frozenset(cover)


def _job_line_sums(table: RegionalTable, position: dict[int, int]) -> list[tuple[int, list[int]]]:
    total, farm, nonfarm = INDUSTRY_TABLES[table.name[2:]]
    if total not in position and 10 in position and 80 in position:
        total, farm, nonfarm = INDUSTRY_TABLES["EMP25N"]
    groups = {total: [farm, nonfarm], nonfarm: [PRIVATE_NONFARM, GOVERNMENT]}
    for code in position:
        if code >= 100 and code != GOVERNMENT:
            groups.setdefault(job_line_parent(code), []).append(code)
    sums = [
        (position[head], [position[part] for part in parts])
        for head, parts in groups.items()
        if {head, *parts} <= position.keys()
    ]
    # An export may hold only some of a line's parts.
    cells = _checkable(table).swapaxes(0, 1)
    return [(h, parts) for h, parts in sums if _holds(cells[h], cells[parts], table.lines[h]) is not False]


def _indented_sums(table: RegionalTable) -> list[tuple[int, list[int]]]:
    """Sums suggested by the indents, and borne out by the published cells of the largest places."""
    largest = np.argsort(-np.nan_to_num(table.values[:, 0]).sum(axis=1))[:60]
    cells = _checkable(table)[largest].swapaxes(0, 1)
    lines = table.lines
    amounts = [at for at, line in enumerate(lines) if line.is_amount]
    groups: dict[tuple[int, int], list[int]] = {}
    for at in amounts:
        above = [k for k in amounts if k < at and lines[k].indent < lines[at].indent]
        groups.setdefault((above[-1] if above else -1, lines[at].indent), []).append(at)
    sums = []
    for (head, _), members in groups.items():
        verdict = _holds(cells[head], cells[members], lines[head]) if head >= 0 else False
        if verdict or (verdict is None and lines[members[0]].classification):
            sums.append((head, members))
        else:
            sums += _sums_within(cells, lines, members, amounts)
    # The industry tree goes first, so that it is the one that guides first estimates.
    return sorted(sums, key=lambda found: -found[1][-1])


def _sums_within(
    cells: Floats, lines: Sequence[Line], members: list[int], amounts: list[int]
) -> list[tuple[int, list[int]]]:
    """Runs of lines that add up to an earlier line, where headings were left out of the file."""
    for length in range(len(members), 1, -1):
        for start in range(len(members) - length + 1):
            run = members[start : start + length]
            heads = [k for k in amounts if k < run[0] and lines[k].indent <= lines[run[0]].indent]
            for head in reversed(heads):
                if _holds(cells[head], cells[run], lines[head]):
                    rest = (members[:start], members[start + length :])
                    return [(head, run), *(s for r in rest for s in _sums_within(cells, lines, r, amounts))]
    return []


def _addenda_sums(table: RegionalTable) -> list[tuple[int, list[int]]]:
    """The groupings at the foot of the NAICS GDP tables, such as trade or goods-producing industries."""
    if not re.fullmatch(r"[SC]AGDP\d+", table.name):
        return []
    sector = {line.classification: at for at, line in reversed(list(enumerate(table.lines)))}
    goods = ["11", "21", "23", "31-33"]
    services = [
        "22",
        "42",
        "44-45",
        "48-49",
        "51",
        "52",
        "53",
        "54",
        "55",
        "56",
        "61",
        "62",
        "71",
        "72",
        "81",
    ]
    sums = []
    for at, line in enumerate(table.lines):
        parts = line.classification.replace(" ", "").split(",")
        if re.search("goods-produc|services-pro", line.description):
            parts = goods if "goods" in line.description else services
        if line.indent == 0 and line.is_amount and len(parts) > 1 and set(parts) <= sector.keys():
            sums.append((at, [sector[part] for part in parts]))
    return sums


def _checkable(table: RegionalTable) -> Floats:
    """Values with absent cells as zero and withheld ones as NaN."""
    return np.where(table.hidden, np.nan, np.nan_to_num(table.values))


def _holds(total: Floats, parts: Floats, line: Line) -> bool | None:
    """Whether parts (along the first axis) add up to a total; None if no cell can tell."""
    added = parts.sum(axis=0)
    # Small totals agree by chance, within rounding.
    telling = (np.abs(total) > 5 * len(parts) * line.rounding) & ~np.isnan(added) & (added != 0)
    if not telling.any():
        return None
    tolerance = CHAINED_TOLERANCE * np.abs(total) if line.is_chained else len(parts) * line.rounding
    return bool((np.abs(total - added) <= tolerance)[telling].mean() >= AGREEMENT)
