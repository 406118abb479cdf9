"""The blocking check that new agency files do not cost a vintage's history its years, places or rows."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

import polars as pl

from tiebout.pipeline.engine import runner
from tiebout.pipeline.engine.configuration import load_configuration
from tiebout.pipeline.engine.errors import TieboutError
from tiebout.pipeline.engine.partition import Scope
from tiebout.pipeline.engine.runner import Task
from tiebout.pipeline.engine.store import Home, Manifest, read_manifest
from tiebout.pipeline.sources.acquisition.pins import read_pins
from tiebout.pipeline.warehouse.ledger import Ledger, linked_path, published_outputs, read_ledger

# The other tables of a vintage are estimates and forecasts, whose rows come and go with the editions.
RECORDS = ("history.", "sic.", "evidence.", "fiscal.history")
SHOWN = 5


class LossError(TieboutError):
    """A rebuild has less history than the warehouse."""


def require_no_loss(home: Home, tasks: Iterable[Task]) -> None:
    """Compare built history with what is published. Only new files count: new code may rightly drop rows."""
    ledger, tolerance = read_ledger(home), load_configuration(home.root).refresh.lost_rows_percent
    lines, suspects = [], set()
    for task in tasks:
        folder = runner.folder_of(home, task)
        old, new = _published(home, ledger, task), read_manifest(folder)
        if task[0].scope is not Scope.VINTAGE or old is None or new is None:
            continue
        for table, output in published_outputs(old):
            now = new.outputs.get(table.name, output)
            if str(table.published_as).startswith(RECORDS) and now["sha256"] != output["sha256"]:
                lost = list(losses(linked_path(home, output), folder / now["file"], tolerance))
                if lost and (changed := _sources_with_other_files(home, ledger, task)):
                    lines.append(f"  {table.published_as}, {task[1].vintage}: {'; '.join(lost)}")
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


def losses(old: Path, new: Path, tolerance_percent: float) -> Iterator[str]:
    """What one stored table has and another lacks, in words."""
    if not old.exists():
        return
    before, after = pl.scan_parquet(old, glob=False), pl.scan_parquet(new, glob=False)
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
