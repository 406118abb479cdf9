"""A command's private copy of the definitions, and the locks under which it becomes the home's.

with drafted(home) as draft:
    partition = store_scenario(draft, baseline, scenario)  # no other run sees this yet
    materialize(draft, targets)  # locks, stores, builds and publishes
    ...  # no other run can replace the results until the block ends
"""

import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path

from tiebout.pipeline.engine.partition import BASELINE, Scope
from tiebout.pipeline.engine.runner import Task, folder_of
from tiebout.pipeline.engine.store import Home, write_whole
from tiebout.pipeline.operations import undo
from tiebout.pipeline.operations.homes import as_home, cases_locked, vintages_locked

# Each lock is an open file, so a larger sweep takes the whole vintage.
MOST_CASES = 100


@dataclass(frozen=True)
class Draft(Home):
    """A home in all but its definitions."""

    copy: Path
    # By name, the identity of each file as it was copied.
    copied: dict[str, tuple[int, int]] = field(compare=False)
    held: ExitStack = field(compare=False)

    @property
    def definitions(self) -> Path:
        return self.copy


@contextmanager
def drafted(home: Home | Path) -> Iterator[Draft]:
    home = as_home(home)
    undo.recover(home)
    with undo.pending_folder(home) as pending, ExitStack() as held:
        folder = pending / "draft"
        for name, file in _files(home.definitions):
            with suppress(FileNotFoundError):  # another run has just removed it
                undo.link(Path(file), folder / name)
        yield Draft(home.root, folder, _identities(folder), held)


@contextmanager
def adopted(
    draft: Draft, tasks: Sequence[Task], *, renewing: bool, say: Callable[[str], None]
) -> Iterator[None]:
    """Lock what the tasks need and store the draft's edits, which last only if the block publishes.

    A run that edits nothing but its own scenarios or projections locks just those. One that edits what
    others rest on, or that is `renewing` the agency files, waits until no other run uses its vintages.
    """
    home, edits = as_home(draft), _edits(draft)
    vintages = sorted({partition.vintage for _, partition in tasks})
    cases = [task for task in tasks if _is_case(task)]
    names = {f"{step.scope.value} {p.scenario} of {p.area}, {p.vintage}" for step, p in cases}
    alone = renewing or len(names) > MOST_CASES
    draft.held.close()
    if not alone:
        draft.held.enter_context(vintages_locked(home, vintages, alone=False, say=say))
        draft.held.enter_context(cases_locked(home, names, say))
        own = _read_by(draft, cases) - _read_by(draft, [task for task in tasks if not _is_case(task)])
        alone = not _changes(home, edits).keys() <= own
    if alone:
        draft.held.close()
        draft.held.enter_context(vintages_locked(home, vintages, alone=True, say=say))
    changes = _changes(home, edits)
    with undo.undone_unless_published(
        home,
        [home.definitions / name for name in changes]
        + undo.pinned_folders(home, vintages if renewing else ()),
        vintages=vintages if alone else (),
        partitions=[folder_of(home, task).relative_to(home.partitions).as_posix() for task in cases],
    ):
        for name, content in changes.items():
            path = home.definitions / name
            path.unlink() if content is None else write_whole(path, content)
        yield


def _is_case(task: Task) -> bool:
    step, partition = task
    return step.scope is Scope.VARIANT or (step.scope is Scope.SCENARIO and partition.scenario != BASELINE)


def _read_by(draft: Draft, tasks: Sequence[Task]) -> set[Path]:
    paths = (path for step, where in tasks if step.definitions for path in step.definitions(draft, where))
    return {path.relative_to(draft.copy) for path in paths if path.is_relative_to(draft.copy)}


def _files(folder: Path, within: str = "") -> Iterator[tuple[str, os.DirEntry[str]]]:
    """With their names from the folder down. There is one for each scenario, and paths are slow to make."""
    with suppress(FileNotFoundError):
        for entry in list(os.scandir(folder)):
            if entry.is_dir():
                yield from _files(Path(entry), f"{within}{entry.name}/")
            elif not entry.name.startswith("."):
                yield within + entry.name, entry


def _identities(folder: Path) -> dict[str, tuple[int, int]]:
    return {name: (file.inode(), file.stat().st_mtime_ns) for name, file in _files(folder)}


def _edits(draft: Draft) -> dict[Path, bytes | None]:
    """What the command wrote or deleted, even if that is what the file held: another run may change it."""
    now = _identities(draft.copy)
    edited = (name for name in now | draft.copied if now.get(name) != draft.copied.get(name))
    return {Path(name): _content(draft.copy / name) for name in edited}


def _changes(home: Home, edits: dict[Path, bytes | None]) -> dict[Path, bytes | None]:
    return {name: content for name, content in edits.items() if content != _content(home.definitions / name)}


def _content(path: Path) -> bytes | None:
    return path.read_bytes() if path.is_file() else None
