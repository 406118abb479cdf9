"""How well the model forecast the past."""

from tiebout.pipeline.reports.drawing.page import Section
from tiebout.pipeline.results.runs import Run


def accuracy(run: Run) -> Section:
    return Section("How well it forecast the past", [])
