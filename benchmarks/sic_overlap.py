"""How well SIC converts to NAICS, on the years that are published both ways.

    python benchmarks/sic_overlap.py MIRROR [--home HOME] [--two-digit-jobs FILE] [--concordance FILE]

Every error is the sum of absolute errors over states and industries, divided by the published total.
"""

import argparse
from dataclasses import replace
from pathlib import Path

import numpy as np

from tiebout.pipeline.engine import catalog
from tiebout.pipeline.engine.context import Context, Reader
from tiebout.pipeline.engine.partition import Partition
from tiebout.pipeline.engine.source import RawFile, local_files
from tiebout.pipeline.engine.store import Home
from tiebout.pipeline.history.cubes import industry_axes, ratio, to_array
from tiebout.pipeline.history.sic import gathering, states
from tiebout.pipeline.history.sic.conversion import Conversion, line_axes
from tiebout.pipeline.history.sic.lines import DIVISION_OF
from tiebout.pipeline.history.sic.pattern import main_industries, starting_pattern
from tiebout.pipeline.history.sic.published import fill, industry_part, sic_table
from tiebout.pipeline.history.sic.revisions import on_1987_basis
from tiebout.pipeline.history.sic.user_tables import UserTables, read_concordance
from tiebout.pipeline.history.sic.weights import members, weights_of
from tiebout.pipeline.history.tables import STATE_INDUSTRY
from tiebout.pipeline.operations.building import build
from tiebout.pipeline.reference.classifications.naics import industries_of
from tiebout.pipeline.sources.bea.regional import read_regional
from tiebout.pipeline.sources.census.concordances import read_naics_concordance

PAIRS = ((1999, 1998), (2000, 1998), (1998, 2000))


def miss(estimate, published):
    return np.abs(estimate - published).sum() / np.abs(published).sum()


def read_evidence(home, mirror):
    partition = Partition(2018)
    build(home, [(catalog.producer(STATE_INDUSTRY), partition)], mirror)
    history = Reader(home, partition).read(STATE_INDUSTRY)
    found = [file for path in sorted(mirror.rglob("*")) if path.is_file() for file in local_files(path)]
    files = {source: [file for file in found if source.matches(file.name)] for source in gathering.SOURCES}
    return history, gathering.gather(Context(home, partition, set(), files), history, UserTables())


def held_out_years(name, conversion):
    """The guide of the job lines is left out, since past 1997 it comes from NAICS pay."""
    plain = replace(conversion, guide=None)
    print(f"{name}, {len(plain.table.fips)} states: own weights | pooled weights | pooled weights and mix")
    for fitted, year in PAIRS:
        pooled = plain.flows[fitted].sum(axis=0)
        sic, naics = plain.margins(year)
        coarse = sic @ weights_of(members(plain.table.group) @ pooled)
        errors = (plain.error(fitted, year), plain.error(fitted, year, pooled), miss(coarse, naics))
        print(f"  fit {fitted}, convert {year}: " + " | ".join(f"{error:.1%}" for error in errors))
    both = plain.flows[1999] + plain.flows[2000]
    print(f"  fit 1999 and 2000 together, convert 1998: {plain.error(1999, 1998, both):.1%}")


def gdp_year(done):
    """GDP overlaps in 1997 alone, so the weights come from the nation or from compensation."""
    gdp = done["value_added"]
    sic, naics = gdp.margins(1997)
    naics = naics * (sic.sum(axis=1) / naics.sum(axis=1))[:, None]
    print("Value added 1997, at the SIC level of each state")
    for label, flows in {
        "own weights (in sample)": gdp.flows[1997],
        "national weights": gdp.national_flows(1997),
        "own weights of compensation": done[states.GDP_COMPENSATION].flows[1997],
    }.items():
        weights = weights_of(members(gdp.table.group) @ flows)
        print(f"  {label}: {miss((sic[:, None] @ weights)[:, 0], naics):.1%}")


def two_digit_jobs(path, evidence, jobs, concordance):
    """A published year of two-digit jobs, which the conversion from divisions never saw."""
    table = sic_table(fill(industry_part(read_regional(local_files(path)))), evidence.states)
    table = on_1987_basis(table)
    year = table.years[-1]
    direct = Conversion(table, evidence.naics["jobs"], evidence.pattern)
    published, naics = direct.margins(year)
    published = published[:, table.group]
    split = to_array(jobs.lines, "value", line_axes(table.fips, [year]))[..., 0]
    print(f"Two-digit jobs of {year}\n  lines split from divisions: {miss(split, published):.1%}")
    nation = published.sum(axis=0)
    sums = members(DIVISION_OF)
    by_nation = (published @ sums.T)[:, DIVISION_OF] * nation / (sums @ nation)[DIVISION_OF]
    print(f"  lines at the nation's mix of each division: {miss(by_nation, published):.1%}")
    print(f"  converted by the pattern, unfitted: {miss(published @ evidence.pattern.flows, naics):.1%}")
    national = weights_of(direct.national_flows(year))
    print(f"  converted by national weights of that year: {miss(published @ national, naics):.1%}")
    if concordance:
        own = starting_pattern(None, read_concordance(RawFile(str(concordance), concordance))[1])
        other = weights_of(replace(direct, pattern=own).national_flows(year))
        moved = nation @ np.abs(other - national).sum(axis=1) / 2 / nation.sum()
        print(f"  by national weights from {concordance.name}: {miss(published @ other, naics):.1%}")
        print(f"  jobs that the two sets of national weights place differently: {moved:.1%}")


def pay_as_guide(history, fips):
    """The NAICS years as a trial of splitting divisions by pay: 1998 from 2018."""
    jobs, pay = (
        to_array(history, name, industry_axes(fips, [1998, 2018])) for name in ("jobs", "compensation")
    )
    division = (members(DIVISION_OF) @ main_industries()).argmax(axis=0)
    sums = members(division).T
    print("Industries within divisions, 20 years back, by the elasticity of jobs to compensation")
    for elasticity in (0, 0.6, 0.7, 0.8, 0.9, 1):
        guess = jobs[..., 1] * ratio(pay[..., 0], pay[..., 1], 1.0) ** elasticity
        guess = guess * ratio(jobs[..., 0] @ sums, guess @ sums)[:, division]
        print(f"  {elasticity}: {miss(guess, jobs[..., 0]):.2%}")


def naics_editions(mirror):
    print("Private links of each Census concordance: in all | with no industry | that change industry")
    for path in sorted(mirror.rglob("20*_to_*NAICS.xls*")):
        new, old, pairs = read_naics_concordance(RawFile(str(path), path))
        private = [pair for pair in pairs.rows() if not pair[0].startswith(("92", "99"))]
        mapped = [(industries_of(after, new), industries_of(before, old)) for after, before in private]
        unmapped, moved = sum(not all(pair) for pair in mapped), sum(a != b for a, b in mapped)
        print(f"  {old} to {new}: {len(mapped)} | {unmapped} | {moved}")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("mirror", type=Path)
    parser.add_argument("--home", type=Path, default=Path("tiebout-data"))
    parser.add_argument("--two-digit-jobs", type=Path, help="an export of SAEMP25S for an overlap year")
    parser.add_argument("--concordance", type=Path, help="a weighted concordance to compare with")
    given = parser.parse_args()
    history, evidence = read_evidence(Home(given.home), given.mirror)
    done = states.conversions(evidence)
    for name in ("jobs", "earnings"):
        held_out_years(name, done[name])
    gdp_year(done)
    if given.two_digit_jobs:
        two_digit_jobs(given.two_digit_jobs, evidence, done["jobs"], given.concordance)
    pay_as_guide(history, evidence.states)
    naics_editions(given.mirror)


if __name__ == "__main__":
    main()
