"""Solves a baseline that passes through the known years and the user's controls."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from functools import partial

import numpy as np

from tiebout.model.arrays import Floats, shares
from tiebout.model.demography.block import Block
from tiebout.model.economy.results import YearResult
from tiebout.model.economy.simulation import Model, Solution
from tiebout.model.trends.controls import NAMES, ControlError, held_paths
from tiebout.model.trends.persistence import VARIABLES
from tiebout.pipeline.engine.context import Context
from tiebout.pipeline.engine.errors import InputError
from tiebout.pipeline.forecast.anchors.tables import ANCHORS, Anchors
from tiebout.pipeline.forecast.tables import PEOPLE_INPUTS

# A control is met within this. A published total is within the second, but for places that together
# hold under the third of the nation's people: the smallest counties' figures can swing out of reach.
CONTROL_TOLERANCE, KNOWN_TOLERANCE, FEW_PEOPLE = 0.001, 0.01, 0.002


def anchored_baseline(
    context: Context, model: Model, parameters: Mapping[str, float], through: int, solution: Solution
) -> Iterator[YearResult]:
    """As `Model.baseline`. With controls it is solved twice: freely, and then along the bent paths."""
    anchors = context.load(ANCHORS)
    people = replace(context.load(PEOPLE_INPUTS), known_unemployment=anchors.unemployment)
    inputs = replace(model.inputs, expected_shares=anchors.expected_shares, course=anchors.course)
    model = replace(model, inputs=inputs, population=partial(Block, people))
    if anchors.figures:
        own = np.array([_totals(year) for year in model.baseline(parameters, through, Solution())])
        _check_known(context, anchors, own, inputs.regions)
        try:
            held = held_paths(own, anchors.figures, anchors.known_years, parameters["trend_boom_persistence"])
        except ControlError as error:
            raise InputError(anchors.file, None, str(error)) from None
        course = replace(anchors.course, firm=np.ones((len(own) - 1, len(VARIABLES)), bool))
        model = replace(model, inputs=replace(inputs, expected_shares=_changes(held), course=course))
    reached = []
    for year in model.baseline(parameters, through, solution):
        reached.append(_totals(year))
        yield year
    if anchors.figures:
        _check_controls(context, anchors, np.array(reached))
    else:
        _check_known(context, anchors, np.array(reached), inputs.regions)


def _totals(year: YearResult) -> Floats:
    return np.maximum([year.region[name] for name in VARIABLES], 1.0)


def _changes(levels: Floats) -> Floats:
    return np.log(shares(levels[1:]) / shares(levels[0]))


def _check_known(context: Context, anchors: Anchors, reached: Floats, regions: Iterable[str]) -> None:
    firm = anchors.course.firm[: len(reached) - 1]
    if firm.any():
        gap = (
            np.expm1(_changes(reached)[: len(firm)] - anchors.expected_shares[: len(firm)]) * firm[..., None]
        )
        year, variable, region = np.unravel_index(np.abs(gap).argmax(), gap.shape)
        missed = (np.abs(gap) > KNOWN_TOLERANCE).any(axis=(0, 1))
        context.check(
            "known_years_met",
            context.partition.area,
            shares(reached[0, 1]) @ missed < FEW_PEOPLE,
            f"{missed.sum()} regions miss a published share by over {KNOWN_TOLERANCE:.0%}. The furthest is "
            f"{list(regions)[region]}, by {gap[year, variable, region]:+.2%} in {VARIABLES[variable]} of "
            f"{context.vintage + year + 1}.",
        )


def _check_controls(context: Context, anchors: Anchors, reached: Floats) -> None:
    misses = [
        (reached[year, each.variable, each.regions].sum() / value - 1, each.name, NAMES[each.variable], year)
        for each in anchors.figures
        for year, value in zip(each.years, each.values, strict=True)
        if year < len(reached)
    ]
    if misses:
        gap, name, variable, year = max(misses, key=lambda miss: abs(miss[0]))
        met = abs(gap) <= CONTROL_TOLERANCE
        where = f"the {variable} of {name} in {context.vintage + year}"
        detail = f"The baseline is furthest from {anchors.file} in {where}, by {gap:+.2%}."
        why = " Places are scaled to their state and to the national forecast, and can change only so fast."
        context.check("control_met", context.partition.area, met, detail + ("" if met else why))
