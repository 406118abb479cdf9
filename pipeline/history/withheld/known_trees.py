"""The full trees of BEA's tables, which tell what a file has left out. Model-labelled."""

import re

from tiebout.pipeline.sources.bea.regional_table import RegionalTable

Parts = dict[int, list[int]]


def _parts(text: str) -> Parts:
    """From "200=201-203 2010=2011,2012"."""
    tree: Parts = {}
    for total, parts in (entry.split("=") for entry in text.split()):
        spans = [[int(end) for end in span.split("-")] for span in parts.split(",")]
        tree[int(total)] = [code for span in spans for code in range(span[0], span[-1] + 1)]
    return tree


NAICS_INDUSTRIES = {90: list(range(100, 2000, 100))} | _parts("""
    100=101-103 200=201-203 400=401-403 500=510,530 510=511-519,521,522 530=531-539,541,542
    700=701-709,711-713 800=801-809,811 900=901-907 1000=1001-1005 1100=1101-1103 1400=1401,1402
    1600=1601-1604 1700=1701-1703 1800=1801,1802 1900=1901-1904 2000=2001,2002,2010 2010=2011,2012
""")
SIC_INDUSTRIES = _parts("""
    90=100,200,300,400,500,610,620,700,800 100=110,120 120=121,122 200=210,220,230,240 300=310,320,330
    400=410,450 410=413,417,420,423,426,429,432,435,438,441,444,447
    450=453,456,459,462,465,468,471,474,477,480 500=510,520,530,540,560,570 540=541-544 620=621-628
    700=710,730 730=731-736 800=805,810,815,820,825,830,835,840,845,850,855,860,865,870,875,880
    900=910,920,930 930=931,932
""")
# The lines of each job and income table other than its industries: its total first, then its nonfarm line.
ACCOUNTS = {
    "EMP25": _parts("10=70,80 80=90 40=50,60"),
    "EMP27": _parts("20=70,80 80=90"),
    "INC5": _parts("35=81,82 82=90 36=37,38 60=61,62 70=71,72"),
    "INC6": _parts("1=81,82 82=90 6=7,8"),
    "INC7": _parts("50=81,82 82=90"),
}
NAICS_GOVERNMENT, SIC_GOVERNMENT = 2000, 900
GDP_INDUSTRIES = _parts("""
    1=2,83 2=3,6,10-12,34-36,45,50,59,68,75,82 3=4,5 6=7-9 12=13,25 13=14-24 25=26-33 36=37-44 45=46-49
    50=51,56 51=52-55 56=57,58 59=60,64,65 60=61-63 65=66,67 68=69,70 70=71-74 75=76,79 76=77,78 79=80,81
    83=84-86
""")
GDP_ADDENDA = _parts("87=3,6 88=34,35 89=10,36 90=12,45 91=3,6,11,12 92=10,34-36,45,50,59,68,75,82")
# GDP's lines were numbered otherwise before 2018. These words show that a file has the numbers above.
GDP_WORDS = {
    2: "private",
    6: "mining",
    12: "manufacturing",
    34: "wholesale",
    74: "social",
    79: "accommodation",
    82: "other services",
    83: "government",
}
SIC_GDP_INDUSTRIES = _parts("""
    1=2,72 2=3,6,11,12,36,47-49,57 3=4,5 6=7-10 12=13,25 13=14-24 25=26-35 36=37,45,46 37=38-44 49=50-56
    57=58-71 72=73-75
""")
SIC_GDP_WORDS = {2: "private", 6: "mining", 12: "manufacturing", 47: "wholesale", 72: "government"}
LAST_GDP_LINE = 103
# The fewest county areas that BEA has shown in each state since 2002.
_COUNTS = """
    01:67 02:27 04:15 05:75 06:58 08:64 09:8 10:3 11:1 12:67 13:159 15:4 16:44 17:102 18:92 19:99
    20:105 21:120 22:64 23:16 24:24 25:14 26:83 27:87 28:82 29:115 30:56 31:93 32:17 33:10 34:21
    35:33 36:62 37:100 38:53 39:88 40:77 41:36 42:67 44:5 45:46 46:66 47:95 48:254 49:29 50:14
    51:105 53:39 54:55 55:72 56:23
"""
COUNTY_COUNTS = {f"{entry[:2]}000": int(entry[3:]) for entry in _COUNTS.split()}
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


def known_lines(table: RegionalTable) -> Parts | None:
    """The parts of every total in the full table, if it is one of those above."""
    kind, system = table.name[2:-1], table.name[-1]
    if kind in ACCOUNTS and system in "NS":
        as_jobs = kind.startswith("INC") and (table.renumbered or 80 in table.codes)
        accounts = dict(ACCOUNTS["EMP25" if as_jobs or table.renumbered else kind])
        nonfarm = list(accounts)[1]
        accounts[nonfarm] = [*accounts[nonfarm], NAICS_GOVERNMENT if system == "N" else SIC_GOVERNMENT]
        return accounts | (NAICS_INDUSTRIES if system == "N" else SIC_INDUSTRIES)
    if found := re.fullmatch(r"..GDP[2-79](S?)", table.name):
        tree, words = (SIC_GDP_INDUSTRIES, SIC_GDP_WORDS) if found[1] else (GDP_INDUSTRIES, GDP_WORDS)
        named = (line for line in table.lines if line.description)
        worded = all(words.get(line.code, "") in line.description.lower() for line in named)
        return tree if worded and max(table.codes) <= LAST_GDP_LINE else None
    return None
