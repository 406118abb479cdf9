"""The vintage that a command means when it is given none, and whether its files can be had."""

from collections.abc import Sequence
from datetime import date
from pathlib import Path

from tiebout.pipeline.engine.errors import TieboutError
from tiebout.pipeline.engine.source import RawFile, Source
from tiebout.pipeline.engine.store import Home
from tiebout.pipeline.operations.homes import as_home
from tiebout.pipeline.sources.acquisition.archive import MissingSourceError, Supplier
from tiebout.pipeline.sources.acquisition.listing import is_synthetic_home
from tiebout.pipeline.sources.acquisition.pins import now, pinned_vintages
from tiebout.pipeline.warehouse.ledger import read_ledger


def stored_vintage(home: Home | Path, vintage: int | None = None) -> int:
    """The vintage, or else the newest that the home has published."""
    home = as_home(home)
    if found := vintage or max(read_ledger(home).vintages(), default=None):
        return found
    raise TieboutError(f"{home.root} holds no vintage yet. Build one with `tiebout run` or `tiebout demo`.")


def newest_vintage(today: date | None = None) -> int:
    """BEA's state and input-output tables for a year are out by the end of the next September."""
    today = today or now().date()
    return today.year - (1 if today.month >= 10 else 2)


def supported_vintage(supplier: Supplier, *, counties: bool = False) -> int:
    """The newest vintage that the supplier's files can build: a mirror's, the agencies' or the archive's."""
    from tiebout.pipeline.history.supported_years import newest_supported  # the readers are slow to import

    home, expected = supplier.home, newest_vintage()
    published = read_ledger(home).vintages()
    if not supplier.renews:
        # A first build that failed leaves its files archived too.
        if archived := set(pinned_vintages(home)):
            return max(archived & set(published) or archived)
        raise TieboutError(
            f"{home.root} has archived no vintage yet, so --offline has nothing to build from."
        )

    def files(source: Source) -> list[RawFile]:
        return supplier.offer(source, expected).files

    supported = newest_supported(files, counties=counties)
    if not supplier.download:
        vintage = supported or max(published, default=expected)
        supplier.say(f"Vintage {vintage}" + (", the newest that the mirror supports" if supported else ""))
        return vintage
    if supported and supported < expected:
        area = " for counties" if counties else ""
        supplier.say(f"The agencies' files do not reach {expected}{area} yet, so this is vintage {supported}")
    return min(supported or expected, expected)


def require_network(supplier: Supplier, sources: Sequence[Source], vintage: int | None) -> None:
    """Stop within seconds if no agency answers, before each download has waited out its retries."""
    cause = supplier.unreachable(sources, vintage or newest_vintage())
    if cause is None:
        return
    archived = [] if is_synthetic_home(supplier.home) else pinned_vintages(supplier.home)
    if vintage in archived or (archived and vintage is None):
        command = f"tiebout run{f' --vintage {vintage}' if vintage else ''} --offline"
        raise TieboutError(
            f"No agency can be reached ({cause}), so nothing was changed. "
            f"`{command}` rebuilds from the archived files."
        )
    first = next((source for source in sources if source.default is None), sources[0])
    raise MissingSourceError(
        f"No file for {first.title} or any other source: no agency can be reached ({cause}). "
        "Give a folder of their files with --mirror; --offline rebuilds a vintage that is already archived."
    )
