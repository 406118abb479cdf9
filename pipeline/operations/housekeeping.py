"""Lists and removes stored runs, scenarios, projections and backtests."""

import shutil
from collections import defaultdict
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from tiebout.pipeline.engine import catalog
from tiebout.pipeline.engine.errors import TieboutError, suggestion
from tiebout.pipeline.engine.partition import BASELINE, Scope
from tiebout.pipeline.engine.progress import Progress
from tiebout.pipeline.engine.store import MANIFEST, Home, Manifest, safe_name
from tiebout.pipeline.operations.homes import as_home, vintages_locked
from tiebout.pipeline.operations.launch import say_what_is_stale
from tiebout.pipeline.operations.records import record_publication
from tiebout.pipeline.operations.targets import KINDS
from tiebout.pipeline.sources.acquisition.pins import pinned_vintages, pins_folder, read_pin
from tiebout.pipeline.warehouse.ledger import partition_of, read_ledger
from tiebout.pipeline.warehouse.publish import publish


@dataclass(frozen=True)
class Stored:
    """`status` is published, stale (its inputs were replaced) or unpublished (its run did not finish)."""

    vintage: int
    area: str
    kind: str
    name: str
    status: str
    built_at: str
    megabytes: float


def list_stored(home: Home | Path) -> list[Stored]:
    home = as_home(home)
    return _summarize(home, _known(home).items())


def remove(
    home: Home | Path,
    vintage: int,
    area: str | None = None,
    *,
    scenario: str | None = None,
    projection: str | None = None,
    launch: int | None = None,
    archive: bool = False,
    confirm: Callable[[list[Stored]], bool] = lambda doomed: True,
    progress: Progress | None = None,
) -> list[Stored]:
    """Remove a vintage, an area in it, or one scenario, projection or backtest, and publish the rest.

    The vintage's agency files stay, so that it can be rebuilt, unless `archive` is set.
    """
    home = as_home(home)
    picks = _selection(vintage, area, scenario, projection, launch)
    if archive and (area or scenario or projection or launch):
        raise TieboutError("Agency files belong to a whole vintage: use --archive with --vintage alone.")
    # Archived files are shared between vintages, so none may be in use while they are dropped.
    with vintages_locked(home, [vintage, *(pinned_vintages(home) if archive else [])], alone=True):
        stored = list(home.manifests())
        doomed = {folder: m for folder, m in _known(home).items() if picks(m)}
        if not doomed and not (archive and vintage in pinned_vintages(home)):
            hint = suggestion(scenario or projection or area or "", _names(m for _, m in stored))
            raise TieboutError(
                f"Nothing like that is stored for vintage {vintage}; see `tiebout list`.{hint}"
            )
        summary = _summarize(home, doomed.items())
        if not confirm(summary):
            return []
        unused = _definitions(home, doomed.values()) - _definitions(
            home, (m for f, m in stored if f not in doomed)
        )
        if home.warehouse.exists() or read_ledger(home).manifests:
            already_stale = read_ledger(home).stale()
            publish(home, withdraw=picks)
            say_what_is_stale(home, already_stale, (progress or Progress()).say)
            record_publication(home)
        for folder in doomed:
            (folder / MANIFEST).unlink(missing_ok=True)
            shutil.rmtree(folder, ignore_errors=True)
        # A vintage or area keeps its definitions, which a rebuild from the archive needs.
        for path in unused if archive or scenario or projection else ():
            path.unlink(missing_ok=True)
        if archive:
            _drop_archive(home, vintage)
    return summary


def _known(home: Home) -> dict[Path, Manifest]:
    """The store's partitions, and any that it has lost and the warehouse still holds."""
    published = {home.partitions / folder: m for folder, m in read_ledger(home).manifests.items()}
    return published | dict(home.manifests())


def _selection(
    vintage: int, area: str | None, scenario: str | None, projection: str | None, launch: int | None
) -> Callable[[Manifest], bool]:
    if scenario == BASELINE:
        raise TieboutError("Every scenario rests on the baseline: remove the whole area with --area.")
    named = {Scope.SCENARIO: scenario, Scope.VARIANT: projection, Scope.LAUNCH: launch}
    cases = {scope: safe_name(str(name), KINDS[scope]) for scope, name in named.items() if name is not None}

    def picks(manifest: Manifest) -> bool:
        where = manifest.partition
        if where["vintage"] != vintage or (
            area is not None and where.get("area", "").lower() != area.lower()
        ):
            return False
        step = catalog.steps().get(manifest.step)
        return not cases or (step is not None and cases.get(step.scope) == _case(manifest))

    return picks


def _case(manifest: Manifest) -> str:
    return str(manifest.partition.get("scenario") or manifest.partition.get("launch") or "")


def _names(manifests: Iterable[Manifest]) -> set[str]:
    return {str(value) for manifest in manifests for value in manifest.partition.values()}


def _summarize(home: Home, manifests: Iterable[tuple[Path, Manifest]]) -> list[Stored]:
    ledger = read_ledger(home)
    stale = ledger.stale()
    groups: dict[tuple[int, str, int, str], list[tuple[Path, Manifest]]] = defaultdict(list)
    for folder, manifest in manifests:
        if step := catalog.steps().get(manifest.step):
            where = manifest.partition
            key = (where["vintage"], where.get("area", ""), list(KINDS).index(step.scope), _case(manifest))
            groups[key].append((folder, manifest))
    found = []
    for (vintage, area, kind, name), members in sorted(groups.items()):
        folders = {folder.relative_to(home.partitions).as_posix() for folder, _ in members}
        status = "published" if folders & ledger.manifests.keys() else "unpublished"
        files = [
            folder / output["file"] for folder, manifest in members for output in manifest.outputs.values()
        ]
        megabytes = round(sum(file.stat().st_size for file in files if file.exists()) / 1e6, 1)
        # The store may hold newer work of a run that never published.
        published = [ledger.manifests[folder] for folder in folders & ledger.manifests.keys()]
        built_at = max(manifest.built_at for manifest in published or [manifest for _, manifest in members])
        kind_name = list(KINDS.values())[kind]
        found.append(
            Stored(
                vintage, area, kind_name, name, "stale" if folders & stale else status, built_at, megabytes
            )
        )
    return found


def _definitions(home: Home, manifests: Iterable[Manifest]) -> set[Path]:
    """The copies of users' files, kept in the home, that some partitions depend on."""
    paths: set[Path] = set()
    for manifest in manifests:
        step = catalog.steps().get(manifest.step)
        if step and step.definitions:
            with suppress(TieboutError):
                paths.update(step.definitions(home, partition_of(manifest)))
    return {path for path in paths if path.resolve().is_relative_to(home.definitions.resolve())}


def _drop_archive(home: Home, vintage: int) -> None:
    """Forget a vintage's pins, and delete those of its agency files that no other vintage stands on."""
    own = _pinned_files(home, vintage)
    shutil.rmtree(pins_folder(home, vintage), ignore_errors=True)
    used = {row["sha256"] for manifest in read_ledger(home).manifests.values() for row in manifest.inputs}
    for digest in own.difference(used, *(_pinned_files(home, other) for other in pinned_vintages(home))):
        (home.archive / digest).unlink(missing_ok=True)


def _pinned_files(home: Home, vintage: int) -> set[str]:
    pins = (read_pin(home, vintage, path.stem) for path in pins_folder(home, vintage).glob("*.json"))
    return {file.sha256 for pin in pins if pin for file in pin.files}
