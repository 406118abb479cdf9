"""The scenario of the demo."""

from tiebout.pipeline.forecast.scenarios.specification import Scenario, parse_scenario


def sample_scenario() -> Scenario:
    change = {"variable": "export_jobs", "regions": "Alder", "industries": "332", "from": 2020, "add": 1000}
    title = "A fabricated metals plant with 1,000 jobs opens in Alder (synthetic)"
    return parse_scenario({"name": "sample-plant", "title": title, "change": [change]})
