"""The blocking check that new agency files do not cost a vintage's history its years, places or rows."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

import polars as pl
import polars.selectors as cs

from tiebout.pipeline.engine import catalog, runner
from tiebout.pipeline.engine.configuration import load_configuration
from tiebout.pipeline.engine.errors import TieboutError
from tiebout.pipeline.engine.partition import Scope
from tiebout.pipeline.engine.runner import Task
from tiebout.pipeline.engine.store import Home, Manifest, read_manifest
from tiebout.pipeline.sources.acquisition.pins import read_pins
from tiebout.pipeline.warehouse.ledger import (
    Ledger,
    linked_path,
    partition_of,
    published_outputs,
    read_ledger,
)

# The other tables of a vintage are estimates and forecasts, whose rows come and go with the editions.
RECORDS = ("history.", "sic.", "evidence.", "fiscal.history")
SHOWN = 5


class LossError(TieboutError):
    """A rebuild has less history than the warehouse."""


def require_no_loss(home: Home, tasks: Iterable[Task]) -> None:
    """Compare built history with what is published. Only new files count: new code may rightly drop rows."""
    ledger, tolerance = read_ledger(home), load_configuration(home.root).refresh.lost_rows_percent
    rebuilt = {runner.folder_of(home, task) for task in tasks}
    # Several steps may feed one table, and rows may move between them.
    parts: dict[tuple[str, int], list[tuple[Task, Path, Path]]] = defaultdict(list)
    for folder, old in ledger.manifests.items():
        task = (catalog.steps()[old.step], partition_of(old))
        new = read_manifest(home.partitions / folder) if home.partitions / folder in rebuilt else None
        for table, output in published_outputs(old) if task[0].scope is Scope.VINTAGE else ():
            published = current = linked_path(home, output)
            if new and (stored := new.outputs.get(table.name, output))["sha256"] != output["sha256"]:
                current = home.partitions / folder / stored["file"]
            if str(table.published_as).startswith(RECORDS) and published.exists():
                parts[str(table.published_as), task[1].vintage].append((task, published, current))
    lines, suspects = [], set()
    for (name, vintage), each in sorted(parts.items()):
        differing = [task for task, published, current in each if published != current]
        changed = {source for task in differing for source in _sources_with_other_files(home, ledger, task)}
        if changed and (lost := list(losses([p[1] for p in each], [p[2] for p in each], tolerance))):
            lines.append(f"  {name}, {vintage}: {'; '.join(lost)}")
            suspects |= changed
    if lines:
        raise LossError(
            "\n".join(
                [
                    "Nothing was changed, because with the new files the warehouse would lose:",
                    *lines,
                    f"The sources with other files are {', '.join(sorted(suspects))}. "
                    "If the loss is intended, run again with --allow-loss.",
                ]
            )
        )


def losses(old: Sequence[Path], new: Sequence[Path], tolerance_percent: float) -> Iterator[str]:
    """What the files of one table have and those of another lack, in words."""
    before, after = (
        pl.concat(
            [
                pl.scan_parquet(path, glob=False).select(
                    cs.by_name("vintage", "fips", "year", require_all=False)
                )
                for path in paths
            ],
            how="diagonal_relaxed",
        )
        for paths in (old, new)
    )
    shared = [
        name
        for name in ("fips", "year")
        if name in before.collect_schema() and name in after.collect_schema()
    ]
    if shared:
        had, has = (table.select(shared).unique().drop_nulls().collect() for table in (before, after))
        gone = {name: sorted(set(had[name]) - set(has[name])) for name in shared}
        if gone.get("year"):
            yield f"the years {_spans(gone['year'])}"
        if gone.get("fips"):
            yield f"the places {_some(gone['fips'])}"
        pairs = had.join(has, shared, how="anti").sort(shared)
        if not any(gone.values()) and not pairs.is_empty():
            yield _some([f"{fips} in {year}" for fips, year in pairs.iter_rows()])
    rows, left = (table.select(pl.len()).collect().item() for table in (before, after))
    if left < rows * (1 - tolerance_percent / 100):
        yield f"{rows - left:,} of its {rows:,} rows"


def _sources_with_other_files(home: Home, ledger: Ledger, task: Task) -> set[str]:
    """Of the sources behind a task, those that lost a file which was read, or read another in its place."""
    upstream = runner.in_order(home, [task])
    before = _files_read(_published(home, ledger, each) for each in upstream)
    after = _files_read(read_manifest(runner.folder_of(home, each)) for each in upstream)
    pins = read_pins(home, task[1].vintage)
    return {
        name
        for name, read in before.items()
        if name in pins
        and (read - {file.sha256 for file in pins[name].files} or (read - after[name] and after[name] - read))
    }


def _published(home: Home, ledger: Ledger, task: Task) -> Manifest | None:
    return ledger.manifests.get(runner.folder_of(home, task).relative_to(home.partitions).as_posix())


def _files_read(manifests: Iterable[Manifest | None]) -> defaultdict[str, set[str]]:
    hashes = defaultdict(set)
    for manifest in filter(None, manifests):
        for row in manifest.inputs:
            hashes[row["source"]].add(row["sha256"])
    return hashes


def _spans(years: Sequence[int]) -> str:
    starts = [year for year in years if year - 1 not in years]
    ends = [year for year in years if year + 1 not in years]
    return ", ".join(f"{a}-{b}" if a != b else str(a) for a, b in zip(starts, ends, strict=True))


def _some(names: Sequence[str]) -> str:
    return ", ".join(names[:SHOWN]) + (f" and {len(names) - SHOWN:,} more" if len(names) > SHOWN else "")
