"""What a vintage needs, what it has, and whether its mirror now holds something else."""

import hashlib
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from tiebout.pipeline.engine import catalog, runner
from tiebout.pipeline.engine.source import RawFile, Source
from tiebout.pipeline.engine.store import Home
from tiebout.pipeline.operations.homes import as_home
from tiebout.pipeline.operations.targets import run_targets
from tiebout.pipeline.sources.acquisition.addresses import downloads_of
from tiebout.pipeline.sources.acquisition.archive import Supplier
from tiebout.pipeline.sources.acquisition.mirrors import Mirror
from tiebout.pipeline.sources.acquisition.pins import Pin, read_pin
from tiebout.pipeline.sources.acquisition.transfer import redact
from tiebout.pipeline.sources.freshness import staleness, years_used
from tiebout.pipeline.warehouse.ledger import read_ledger
from tiebout.pipeline.warehouse.meta import input_rows

Status = Literal["present", "missing", "stale"]


@dataclass(frozen=True)
class SourceStatus:
    """`needed_by` is `states` if every run reads the source, and else `counties`. `size` is in bytes."""

    source: Source
    needed_by: str
    status: Status
    detail: str
    files: list[str]
    addresses: list[str]
    size: int = 0


def source_status(home: Home | Path, vintage: int, mirror: Mirror | None = None) -> list[SourceStatus]:
    """Every source's standing in the archive and in a mirror. It uses no network and changes no pin."""
    home = as_home(home)
    supplier = Supplier(home, mirror)
    years = years_used(input_rows(read_ledger(home)))
    for_states = sources_for_states(home, vintage)
    found = []
    for name, source in sorted(catalog.sources().items()):
        pin = read_pin(home, vintage, name)
        offer = supplier.offer(source, vintage, archive=False) if mirror else None
        doubts = staleness(pin, vintage, years[vintage, name], supplier.configuration.refresh) if pin else []
        doubts += [reason for each in (pin, offer) if each for reason in each.refused.values()]
        status, detail = _standing(source, pin, offer, doubts)
        if status == "missing" and source.stand_in:
            continue
        files = (offer.files if offer else []) or (pin.files if pin else [])
        downloads = downloads_of(source, vintage, supplier.configuration)
        addresses = [redact(download.urls[0]) for download in downloads if download.urls]
        needed_by = "states" if name in for_states else "counties"
        names = [str(file) for file in files]
        found.append(SourceStatus(source, needed_by, status, detail, names, addresses, stored_bytes(files)))
    return found


def sources_for_states(home: Home, vintage: int) -> set[str]:
    return {s.name for step, _ in runner.in_order(home, run_targets(home, vintage)) for s in step.sources}


def stored_bytes(files: Iterable[RawFile]) -> int:
    """The size of the files, or of the whole zips that hold them, as they were downloaded."""
    return sum(path.stat().st_size for path in {file.stored for file in files} if path.exists())


def _standing(source: Source, pin: Pin | None, offer: Pin | None, doubts: list[str]) -> tuple[Status, str]:
    if pin and pin.files:
        if offer and set(offer.identity) != set(pin.identity):
            doubts = [f"the mirror {'has other files' if offer.files else 'lacks it'}", *doubts]
        return (
            ("stale", "; ".join(doubts))
            if doubts
            else ("present", f"archived, checked {pin.checked_at:%Y-%m-%d}")
        )
    if offer and offer.files:
        return "present", "in the mirror, not yet archived"
    consequence = (
        f"optional; {source.default}" if source.default else f"required; named like {source.pattern}"
    )
    return "missing", "; ".join([*doubts, consequence])


def new_releases(home: Home, vintage: int, mirror: Mirror) -> tuple[list[str], str]:
    """The sources for which the mirror has files that the vintage lacks, and a hash of that difference."""
    supplier = Supplier(home, mirror)
    changed = {}
    for name, source in sorted(catalog.sources().items()):
        pin, offer = read_pin(home, vintage, name), supplier.offer(source, vintage, archive=False)
        # A file that the vintage keeps and the mirror lacks is no release.
        if not set(offer.identity) <= set(pin.identity if pin else []):
            changed[name] = (offer.identity, pin and pin.identity)
    return list(changed), hashlib.sha256(repr(changed).encode()).hexdigest()[:16]
