"""Whether the files behind a vintage can be trusted to be the right edition."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Any

from tiebout.pipeline.engine.configuration import RefreshSettings
from tiebout.pipeline.engine.store import Home
from tiebout.pipeline.sources.acquisition.pins import Pin, now, read_pins


def staleness(pin: Pin, vintage: int, years_used: Iterable[int], settings: RefreshSettings) -> list[str]:
    """The reasons to doubt a source's files; none if they are fresh."""
    reasons = list(pin.problems)
    if (now() - pin.checked_at).days > settings.stale_after_days:
        reasons.append(f"not compared with its origin since {pin.checked_at:%Y-%m-%d}")
    newest = max(years_used, default=vintage)
    if vintage - newest > settings.oldest_edition_years:
        reasons.append(f"its edition of {newest} stands in for {vintage}")
    return reasons


def years_used(inputs: Iterable[dict[str, Any]]) -> dict[tuple[int, str], list[int]]:
    """From the rows of `meta.inputs`, by vintage and source."""
    years: dict[tuple[int, str], list[int]] = defaultdict(list)
    for row in inputs:
        years[row["vintage"], row["source"]] += [row["year_used"]] if row["year_used"] else []
    return years


def freshness_check_rows(
    home: Home, inputs: Iterable[dict[str, Any]], settings: RefreshSettings
) -> Iterator[dict[str, Any]]:
    """`freshness` for every source that was read or gave trouble, and `readable` for every file set aside."""
    used = years_used(inputs)
    for vintage in sorted({vintage for vintage, _ in used}):
        for source, pin in read_pins(home, vintage).items():
            where = {"vintage": vintage, "subject": source}
            if (vintage, source) in used or pin.problems:
                reasons = staleness(pin, vintage, used.get((vintage, source), []), settings)
                detail = "; ".join(reasons) or "current when last compared with its origin"
                yield {**where, "check_name": "freshness", "passed": not reasons, "detail": detail}
            if pin.refused:
                detail = "; ".join(pin.refused.values())
                yield {**where, "check_name": "readable", "passed": False, "detail": detail}
