"""A vintage's refresh: get its files, build history and the baseline, renew what rests on them, publish."""

from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from datetime import date
from pathlib import Path

from tiebout.pipeline.engine import catalog, runner
from tiebout.pipeline.engine.errors import TieboutError
from tiebout.pipeline.engine.partition import STATES, Partition, Scope
from tiebout.pipeline.engine.progress import Progress
from tiebout.pipeline.engine.runner import Task
from tiebout.pipeline.engine.store import Home
from tiebout.pipeline.operations import launch
from tiebout.pipeline.operations.definitions import store_definitions
from tiebout.pipeline.operations.homes import admit, as_home, clear_demo, vintages_locked
from tiebout.pipeline.operations.launch import Outcome
from tiebout.pipeline.operations.targets import run_targets
from tiebout.pipeline.operations.undo import vintages_undone_unless_published
from tiebout.pipeline.sources.acquisition.archive import Supplier
from tiebout.pipeline.sources.acquisition.listing import is_synthetic, is_synthetic_home
from tiebout.pipeline.sources.acquisition.mirrors import Mirror
from tiebout.pipeline.sources.acquisition.pins import now
from tiebout.pipeline.warehouse.ledger import partition_of, read_ledger


def newest_vintage(today: date | None = None) -> int:
    """BEA's state and input-output tables for a year are out by the end of the next September."""
    today = today or now().date()
    return today.year - (1 if today.month >= 10 else 2)


def refresh(
    home: Home | Path,
    vintage: int | Sequence[int],
    area: str = STATES,
    *,
    mirror: Mirror | None = None,
    offline: bool = False,
    through: int | None = None,
    national: Path | None = None,
    concordances: Sequence[Path] = (),
    parameters: str | Path | None = None,
    county_history: bool = False,
    progress: Progress | None = None,
) -> Outcome:
    """Build and publish one vintage or several, from a mirror, the agencies, or (`offline`) the archive."""
    home, progress = as_home(home), progress or Progress()
    vintages = [vintage] if isinstance(vintage, int) else list(vintage)
    supplier = Supplier(home, None if offline else mirror, download=not offline, say=progress.say)
    with vintages_locked(home, vintages, alone=True, say=progress.say):
        if supplier.renews:
            supplier.blobs.drop_abandoned()
            _replace_demo_if_real(supplier, vintages[0], progress)
            admit(home, mirror)
        with vintages_undone_unless_published(home, vintages):
            names = [
                store_definitions(home, y, area, through, national, concordances, parameters)
                for y in vintages
            ]
            targets = [
                t
                for y, name in zip(vintages, names, strict=True)
                for t in run_targets(home, y, name, county_history)
            ]
            tasks = runner.in_order(home, targets)
            launch.acquire(supplier, tasks, progress)
            launch.acquire_for_later_commands(supplier, tasks)
            built = launch.build(home, tasks, progress)
            renewed, failures = _renew_published(supplier, vintages, tasks, built, progress)
            outcome = launch.publish_run(home, tasks + renewed, built, progress)
    if failures:
        raise TieboutError(
            "\n".join(["The run is published, but these keep their earlier results:", *failures])
        )
    return outcome


def _replace_demo_if_real(supplier: Supplier, vintage: int, progress: Progress) -> None:
    home, mirror = supplier.home, supplier.mirror
    if not is_synthetic_home(home) or (mirror is not None and is_synthetic(mirror, home.root)):
        return
    # The demo stays whole unless there is real data to put in its place.
    for step, _ in run_targets(home, vintage):
        for source in step.sources:
            if source.default is None and not (offer := supplier.offer(source, vintage)).files:
                raise supplier.missing(source, vintage, offer.problems)
    progress.say(f"Replacing the synthetic demo in {home.root} with real data")
    clear_demo(home)


def _renew_published(
    supplier: Supplier, vintages: list[int], done: list[Task], built: list[Task], progress: Progress
) -> tuple[list[Task], list[str]]:
    """Rebuild the vintages' other published results, adding to `built`. A failure holds back no other."""
    home = supplier.home
    finished = {runner.folder_of(home, task) for task in done}
    groups: dict[tuple[Scope, Partition], list[Task]] = defaultdict(list)
    for folder, manifest in read_ledger(home).manifests.items():
        step, partition = catalog.steps()[manifest.step], partition_of(manifest)
        if partition.vintage in vintages and home.partitions / folder not in finished:
            groups[step.scope, partition].append((step, partition))

    def renew(targets: list[Task]) -> list[Task]:
        tasks = runner.in_order(home, targets)
        launch.acquire(supplier, [task for task in tasks if task[1].vintage in vintages], progress)
        built.extend(launch.build(home, tasks, progress))
        return tasks

    # All at once lets a cluster share them out. Only after a failure is each tried alone.
    with suppress(TieboutError):
        return renew([task for group in groups.values() for task in group]), []
    renewed, failures = [], []
    for (scope, partition), targets in groups.items():
        try:
            renewed += renew(targets)
        except TieboutError as error:
            failures.append(
                f"  {scope.value} {' '.join(map(str, partition.values(scope).values()))}: {error}"
            )
    return renewed, failures
