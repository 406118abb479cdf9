"""Fetches and parses every source without building anything, to find all of their problems at once."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from tiebout.pipeline.engine import catalog
from tiebout.pipeline.engine.errors import InputError, TieboutError
from tiebout.pipeline.engine.limits import check_limits
from tiebout.pipeline.engine.progress import Progress
from tiebout.pipeline.engine.source import RawFile, Source
from tiebout.pipeline.engine.store import Home
from tiebout.pipeline.history.supported_years import require_years
from tiebout.pipeline.operations.homes import as_home
from tiebout.pipeline.operations.releases import sources_for_states, stored_bytes
from tiebout.pipeline.operations.vintages import newest_vintage, require_network, supported_vintage
from tiebout.pipeline.sources.acquisition.archive import Supplier
from tiebout.pipeline.sources.acquisition.mirrors import Mirror
from tiebout.pipeline.sources.acquisition.parsing import parse_fault
from tiebout.pipeline.sources.acquisition.pins import Pin, now, read_pin


@dataclass(frozen=True)
class SourceTrial:
    """`size` is in bytes, of the files or of the whole zips that hold them."""

    source: Source
    needed_by: str
    files: list[RawFile]
    size: int
    problems: list[str]

    @property
    def status(self) -> str:
        if self.problems:
            return "failed"
        return "absent" if not self.files else "parsed" if self.source.parse else "present"


@dataclass(frozen=True)
class Trial:
    """`size` counts a zip that several sources share once. `problems` are those of no one source."""

    vintage: int
    sources: list[SourceTrial]
    size: int
    problems: list[str]

    def all_problems(self) -> list[str]:
        own = [f"{each.source.name}: {problem}" for each in self.sources for problem in each.problems]
        return [*own, *self.problems]


def try_sources(
    home: Home | Path,
    vintage: int | None = None,
    mirror: Mirror | None = None,
    *,
    fetch: bool = False,
    counties: bool = True,
    progress: Progress | None = None,
) -> Trial:
    """Parse what is downloaded (`fetch`) and in the mirror, or with neither, the vintage's archived files.

    No pin changes. Downloads stay in the archive, so the run that follows does not repeat them.
    """
    home, progress = as_home(home), progress or Progress()
    supplier = Supplier(home, mirror, download=fetch, say=progress.say, with_mirror=True)
    require_network(supplier, list(catalog.sources().values()), vintage)
    year = vintage or _vintage_to_try(supplier, counties)
    for_states = sources_for_states(home, year)
    # The small files of a states run come first.
    sources = sorted(catalog.sources().values(), key=lambda s: (s.name not in for_states, s.name))
    sources = [source for source in sources if counties or source.name in for_states]
    by_parser: dict[tuple[object, RawFile], InputError | None] = {}

    @cache
    def offer(source: Source) -> Pin:
        if supplier.renews:
            return supplier.offer(source, year, archive=False)
        return read_pin(home, year, source.name) or Pin([], None, now(), [])

    def fault_in(source: Source, file: RawFile) -> InputError | None:
        if (source.parse, file) not in by_parser:
            refusal = _fault(lambda: check_limits(file, supplier.configuration.limits))
            by_parser[source.parse, file] = refusal or parse_fault(source, file)
        return by_parser[source.parse, file]

    tried = []
    for at, source in enumerate(sources, 1):
        with progress.working(f"[{at}/{len(sources)}] {source.title}"):
            if fault := _fault(lambda source=source: offer(source)):
                files, problems = [], [str(fault)]
            else:
                pin = offer(source)
                files, problems = pin.files, [*pin.refused.values(), *pin.problems]
                problems += [str(fault) for file in files if (fault := fault_in(source, file))]
        if not (files or problems or source.default):
            problems = [str(supplier.missing(source, year, []))]
        if source.stand_in and not files:
            continue
        needed_by = "states" if source.name in for_states else "counties"
        tried.append(SourceTrial(source, needed_by, files, stored_bytes(files), problems))
    general = [str(fault) for fault in supplier.mirror_files.unexplained_damage(year)]
    sound = {each.source: [f for f in each.files if not fault_in(each.source, f)] for each in tried}
    try:
        require_years(lambda source: sound.get(source, []), year, counties=counties)
    except TieboutError as error:
        general.append(str(error))
    return Trial(year, tried, stored_bytes(file for each in tried for file in each.files), general)


def _vintage_to_try(supplier: Supplier, counties: bool) -> int:
    """The one that a run would take. A file that hides it is reported with the other problems."""
    try:
        return supported_vintage(supplier, counties=counties)
    except InputError:
        return newest_vintage()


def _fault(attempt: Callable[..., object]) -> InputError | None:
    try:
        attempt()
    except InputError as fault:
        return fault
    return None
