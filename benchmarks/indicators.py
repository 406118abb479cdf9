"""The indicators on real files, beside the paper's wage ranges and the surveys that they rest on."""

import polars as pl
from _models import EXAMPLES, VINTAGE, calibrated, parser, print_table

from tiebout.pipeline.engine import catalog
from tiebout.pipeline.engine.context import Reader
from tiebout.pipeline.forecast.equity import tables as equity
from tiebout.pipeline.forecast.equity.groups import OCCUPATION_SURVEY
from tiebout.pipeline.forecast.scenarios.specification import read_scenario
from tiebout.pipeline.forecast.scenarios.stored import store_scenario
from tiebout.pipeline.operations.building import build
from tiebout.pipeline.sources.acquisition.archive import Supplier
from tiebout.pipeline.sources.census.acs import NATION, read_acs

PAPER = ("490-618", "624-767", "799-997", "1,012-1,213", "1,228-2,027")


def share(frame, column, **group):
    return 100 * frame.filter(**group)[column].sum() / frame[column].sum()


def main():
    arguments = parser(__doc__).parse_args()
    baseline = calibrated(arguments)
    home = baseline.home

    def example(name):
        partition = store_scenario(home, baseline.partition, read_scenario(EXAMPLES / f"{name}.toml"))
        build(
            home,
            [(catalog.producer(equity.PRICES), where) for where in (baseline.partition, partition)],
            arguments.mirror,
        )
        return Reader(home, partition)

    energy = example("energy-price-rise").read(equity.PRICES).filter(region="18000", year=2027)
    print_table(
        ["Grouping", "Group", "Price rise, %"],
        energy.select("grouping", "name", "price_index_percent").rows(),
    )

    members = baseline.read(equity.QUINTILE_MEMBER).filter(kind="occupation")
    ranges = members.group_by("quintile").agg(low=pl.min("pay"), high=pl.max("pay")).sort("quintile")
    print_table(
        ["Quintile", "Tiebout", "Paper"],
        [(q, f"{a:,.0f}-{b:,.0f}", PAPER[q - 1]) for q, a, b in ranges.rows()],
    )

    acs = pl.concat(map(read_acs, Supplier(home).files(OCCUPATION_SURVEY, VINTAGE))).filter(fips=NATION)
    total, jobs = (
        acs.filter(table="B24010", line=1)["estimate"].item(),
        baseline.read(equity.RACE_GENDER).filter(year=VINTAGE),
    )
    groups = [
        ({"sex": "female"}, "", 153),
        ({"race": "white"}, "H", 1),
        ({"race": "black"}, "B", 1),
        ({"race": "hispanic"}, "I", 1),
    ]
    rows = [
        (
            *group.values(),
            share(jobs, "jobs", **group),
            100 * acs.filter(table=f"B24010{letter}", line=line)["estimate"].item() / total,
        )
        for group, letter, line in groups
    ]
    print_table(["Percent of jobs", "Tiebout", "ACS"], rows)
    levels = baseline.read(equity.EDUCATION_LEVEL).filter(year=VINTAGE)
    print_table(
        ["Education", "Tiebout"], [(name, share(levels, "jobs", education=name)) for name in equity.EDUCATION]
    )

    rows = []
    for name in ("hospital-expansion", "metal-plant"):
        reader = example(name)
        people, degrees = (
            reader.read(t).filter(region="49000", year=2020) for t in (equity.RACE_GENDER, equity.DEGREE)
        )
        rows.append(
            (
                name,
                share(people, "jobs_change", sex="female"),
                share(degrees, "jobs_change", degree="bachelor_or_more"),
            )
        )
    print_table(["Percent of added jobs", "Women", "Bachelor's degree or more"], rows)


if __name__ == "__main__":
    main()
