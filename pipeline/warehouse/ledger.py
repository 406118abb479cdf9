"""The ledger: the partitions that whole, successful runs have handed to the warehouse.

The store may hold the first half of a failed run. The ledger never does, and it keeps a hard link to
each of its files, so the warehouse can always be built again from it.
"""

import json
import os
import shutil
from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path
from typing import Any

from tiebout.pipeline.engine import catalog
from tiebout.pipeline.engine.errors import InputError
from tiebout.pipeline.engine.partition import Partition
from tiebout.pipeline.engine.products import Table
from tiebout.pipeline.engine.store import Home, Manifest, flush_to_disk, scratch_beside, write_whole
from tiebout.pipeline.warehouse.reading import FORMAT_VERSION

FILE_NAME = "ledger.json"
# A published table's name, and the values of its partition columns.
Slice = tuple[str, tuple[tuple[str, int | str], ...]]


@dataclass
class Ledger:
    # By the partition's folder, relative to the store.
    manifests: dict[str, Manifest] = field(default_factory=dict)
    # Comparisons of history, by table and pair of vintages: `basis`, the files compared, and `rows`.
    changes: dict[str, dict[str, Any]] = field(default_factory=dict)

    def vintages(self) -> list[int]:
        return sorted({manifest.partition["vintage"] for manifest in self.manifests.values()})

    def slices(self) -> dict[Slice, list[dict[str, Any]]]:
        """The stored outputs behind each partition of each published table."""
        found = defaultdict(list)
        for _, manifest in sorted(self.manifests.items()):
            for table, output in published_outputs(manifest):
                found[str(table.published_as), tuple(manifest.partition.items())].append(output)
        return dict(found)

    def stale(self) -> set[str]:
        """The partitions that were built from something which has since been replaced or removed."""
        current = {
            f"{folder}/{output['file']}"
            for folder, manifest in self.manifests.items()
            for output in manifest.outputs.values()
        }
        found: set[str] = set()
        while True:
            more = {
                folder
                for folder, manifest in self.manifests.items()
                if any(file not in current or file.rpartition("/")[0] in found for file in manifest.upstream)
            }
            if more == found:
                return found
            found = more


def partition_of(manifest: Manifest) -> Partition:
    return Partition(**manifest.partition)


def published_outputs(manifest: Manifest) -> list[tuple[Table, dict[str, Any]]]:
    """A manifest's tables that this version of Tiebout still declares and publishes."""
    step = catalog.steps().get(manifest.step)
    return [
        (product, manifest.outputs[product.name])
        for product in (step.outputs if step else ())
        if isinstance(product, Table) and product.published_as and product.name in manifest.outputs
    ]


def linked_path(home: Home, output: dict[str, Any]) -> Path:
    return home.published / f"{output['sha256']}.parquet"


def next_folder(home: Home) -> Path:
    """Where the next warehouse is built. Its ledger counts from the moment that the file has left."""
    return home.root / ".next-warehouse"


def read_ledger(home: Home) -> Ledger:
    pending = next_folder(home) / FILE_NAME
    swapped = pending.exists() and not pending.with_name(home.warehouse.name).exists()
    for path in [pending] * swapped + [home.published / FILE_NAME]:
        with suppress(FileNotFoundError):
            manifests, changes = _parsed(path.read_bytes(), path)
            return Ledger({f: m for f, m in manifests.items() if m.step in catalog.steps()}, dict(changes))
    return Ledger()


@lru_cache(maxsize=1)
def _parsed(content: bytes, path: Path) -> tuple[dict[str, Manifest], dict[str, dict[str, Any]]]:
    fields = json.loads(content)
    if fields["format_version"] > FORMAT_VERSION:
        raise InputError(path, None, "was written by a newer Tiebout; upgrade to use this home")
    return {folder: Manifest(**entry) for folder, entry in fields["manifests"].items()}, fields["changes"]


def write_ledger(home: Home, ledger: Ledger, folder: Path | None = None) -> None:
    manifests = {name: vars(manifest) for name, manifest in ledger.manifests.items()}
    fields = {"format_version": FORMAT_VERSION, "manifests": manifests, "changes": ledger.changes}
    write_whole((folder or home.published) / FILE_NAME, json.dumps(fields).encode())


def settle_next(home: Home) -> None:
    """Finish or drop a publish, whether it ended or was killed. The caller holds the lock."""
    pending = next_folder(home) / FILE_NAME
    if pending.exists() and not pending.with_name(home.warehouse.name).exists():
        home.published.mkdir(exist_ok=True)
        pending.replace(home.published / FILE_NAME)
    pending.unlink(missing_ok=True)
    shutil.rmtree(next_folder(home), ignore_errors=True)


def link_files(home: Home, folder: str, manifest: Manifest) -> None:
    for output in _with_baselines(output for _, output in published_outputs(manifest)):
        stored, target = home.partitions / folder / output["file"], linked_path(home, output)
        if not target.exists():
            scratch = scratch_beside(target)
            try:
                os.link(stored, scratch)
            except OSError:  # a file system without hard links
                shutil.copyfile(stored, scratch)
                flush_to_disk(scratch)
            scratch.replace(target)


def drop_unlisted_files(home: Home, ledger: Ledger) -> None:
    outputs = (output for manifest in ledger.manifests.values() for output in manifest.outputs.values())
    listed = {linked_path(home, output).name for output in _with_baselines(outputs)}
    for path in [*home.published.glob("*.parquet"), *home.published.glob(".*.partial")]:
        if path.name not in listed:
            path.unlink()


def _with_baselines(outputs: Iterable[dict[str, Any]]) -> Iterator[dict[str, Any]]:
    """An output that is stored as a difference needs its baseline's file too."""
    for output in outputs:
        yield output
        if "baseline" in output:
            yield output["baseline"]
