"""The scenario of the demo."""

from tiebout.pipeline.forecast.scenarios.specification import Scenario, parse_scenario


def sample_scenario() -> Scenario:
    plant = [
        {
            "name": "Building",
            "kind": "construction",
            "region": "Alder",
            "industry": "Manufacturing structures",
            "spending": {2020: 150e6, 2021: 200e6},
        },
        {"name": "Plant", "region": "Alder", "industry": "332", "from": 2022, "jobs": 1000},
    ]
    incentive = {"region": "Alder", "government": "state", "amount": {2020: 20e6}, "but_for": 0.25}
    title = "A metals plant with 1,000 jobs opens in Alder, with a $20 million incentive (synthetic)"
    return parse_scenario({"name": "sample-plant", "title": title, "project": plant, "incentive": incentive})
