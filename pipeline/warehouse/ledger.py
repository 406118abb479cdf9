"""The ledger: the partitions that whole, successful runs have handed to the warehouse.

The store may hold the first half of a failed run. The ledger never does, and it keeps a hard link to
each of its files, so the warehouse can always be built again from it.
"""

import json
import os
import shutil
from collections import defaultdict
from dataclasses import asdict, dataclass, field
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


def read_ledger(home: Home) -> Ledger:
    path = home.published / FILE_NAME
    if not path.exists():
        return Ledger()
    fields = json.loads(path.read_bytes())
    if fields["format_version"] > FORMAT_VERSION:
        raise InputError(path, None, "was written by a newer Tiebout; upgrade to use this home")
    manifests = {folder: Manifest(**entry) for folder, entry in fields["manifests"].items()}
    return Ledger({f: m for f, m in manifests.items() if m.step in catalog.steps()}, fields["changes"])


def write_ledger(home: Home, ledger: Ledger) -> None:
    fields = {"format_version": FORMAT_VERSION, **asdict(ledger)}
    write_whole(home.published / FILE_NAME, json.dumps(fields).encode())


def link_files(home: Home, folder: str, manifest: Manifest) -> None:
    for _, output in published_outputs(manifest):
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
    listed = {linked_path(home, o) for m in ledger.manifests.values() for o in m.outputs.values()}
    for path in [*home.published.glob("*.parquet"), *home.published.glob(".*.partial")]:
        if path not in listed:
            path.unlink()
