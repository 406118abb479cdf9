"""Who gains from a scenario."""

from tiebout.pipeline.reports.drawing.page import Section
from tiebout.pipeline.results.summary import Summary


def who_gains(summary: Summary) -> Section:
    return Section("Who gains", [])
