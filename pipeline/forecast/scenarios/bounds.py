"""Notes on the changes that asked for more than there is."""

from collections.abc import Callable, Iterator, Sequence

from tiebout.model.economy.results import Clip, YearResult
from tiebout.model.policy.registry import VARIABLES
from tiebout.pipeline.reference.classifications.industries import INDUSTRIES

MOST_NAMED = 3


def bound_notes(years: Sequence[YearResult], label: Callable[[int], str]) -> Iterator[str]:
    """One for each variable that stopped at a bound. `label` names a region by its position."""
    first: dict[str, dict[Clip, int]] = {}
    for result in years:
        for clip in result.clipped:
            first.setdefault(clip.variable, {}).setdefault(clip, result.year)
    for name, clips in first.items():
        places = [f"{_column(clip)}{label(clip.region)} from {year}" for clip, year in clips.items()]
        more = f"; and {len(places) - MOST_NAMED:,} more" if len(places) > MOST_NAMED else ""
        variable = VARIABLES.get(name)
        is_amount = variable is None or variable.kind in ("dollars", "count")
        stop = "removes more than there is, and stops at zero" if is_amount else "stops at its limit"
        yield f"The change to {name} {stop}: {'; '.join(places[:MOST_NAMED])}{more}."
    if not first and (cut := [result.year for result in years if result.cut_short]):
        yield f"From {cut[0]} the scenario removes more than an industry produces; it stops at zero."


def _column(clip: Clip) -> str:
    variable = VARIABLES.get(clip.variable)
    axis = variable.axes[0] if variable and variable.axes and clip.column is not None else None
    if axis == "industries":
        industry = INDUSTRIES[clip.column or 0]
        return f"{industry.name} ({industry.code}) in "
    return f"{variable.categories[clip.column or 0]} in " if variable and axis == "categories" else ""
