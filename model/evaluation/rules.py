"""Simple rules that share out a known national total. H counts horizons, R regions, I industries."""

import numpy as np

from tiebout.model.arrays import Floats, ratio, shares

TREND_YEARS = 10


def trend(history: Floats) -> Floats:
    """Each region's yearly log growth over the last ten years of (years, R), or as many as it has."""
    recent = history[-TREND_YEARS - 1 :]
    first = (recent > 0).argmax(axis=0)
    growth = ratio(recent[-1], recent[first, np.arange(recent.shape[1])], 1.0)
    return ratio(np.log(np.where(growth > 0, growth, 1.0)), len(recent) - 1.0 - first)


def continued(pace: Floats, horizons: int) -> Floats:
    """(H, R) growth factors at a steady pace."""
    return np.exp(np.outer(np.arange(1, horizons + 1), pace))


def industry_mix(by_industry: Floats, national: Floats) -> Floats:
    """(H, R) growth factors if each of a region's industries (R, I) grew as the nation's (H + 1, I)."""
    weights = np.abs(by_industry)
    return ratio(np.abs(ratio(national[1:], national[0], 1.0)) @ weights.T, weights.sum(axis=1), 1.0)


def rule_growth(mix: Floats, own_pace: Floats, population_pace: Floats) -> dict[str, Floats]:
    """Each rule's (H, R) growth factors, from those of the industry mix and from two yearly trends."""
    horizons = len(mix)
    people = continued(population_pace, horizons)
    return {
        "constant_share": np.ones(mix.shape),
        "industry_mix": mix,
        "half_trend": continued(own_pace / 2, horizons),
        "full_trend": continued(own_pace, horizons),
        "population_trend": people,
        "mix_and_population_trend": mix * people,
    }


def shared_out(launch: Floats, growth: Floats, totals: Floats) -> Floats:
    """(H, R) the launch values, grown and then scaled to each year's national total."""
    return shares(launch * growth) * totals[:, None]
