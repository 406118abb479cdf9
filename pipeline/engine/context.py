"""What a running step may see: its declared inputs and sources."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, TypeVar

import polars as pl

from tiebout.pipeline.engine import artifacts, catalog, rounding, yearly
from tiebout.pipeline.engine.errors import TieboutError
from tiebout.pipeline.engine.partition import Partition
from tiebout.pipeline.engine.products import Artifact, Product, Table
from tiebout.pipeline.engine.source import RawFile, Source
from tiebout.pipeline.engine.store import Home, read_manifest
from tiebout.pipeline.engine.yearly import Yearly, YearlyTable

T = TypeVar("T")


def stored_path(home: Home, product: Product, partition: Partition) -> Path:
    step = catalog.producer(product)
    folder = home.folder(step.name, step.scope, partition)
    manifest = read_manifest(folder)
    if manifest is None or product.name not in manifest.outputs:
        where = ", ".join(f"{key} {value}" for key, value in partition.values(step.scope).items())
        raise TieboutError(f"{product.name} is not built for {where}. Run `tiebout run` first.")
    return folder / manifest.outputs[product.name]["file"]


class Reader:
    """Reads stored products. Frames come without their partition columns."""

    def __init__(self, home: Home, partition: Partition) -> None:
        self.home = home
        self.partition = partition

    @property
    def vintage(self) -> int:
        return self.partition.vintage

    def path(self, product: Product, partition: Partition | None = None) -> Path:
        return stored_path(self.home, product, partition or self.partition)

    def scan(self, table: Table, partition: Partition | None = None) -> pl.LazyFrame:
        path = self.path(table, partition)
        rows = (
            yearly.scan(table, path)
            if isinstance(table, YearlyTable)
            else rounding.unpacked(table, pl.scan_parquet(path, glob=False))
        )
        return rows.drop(table.scope.keys)

    def read(self, table: Table, partition: Partition | None = None) -> pl.DataFrame:
        return self.scan(table, partition).collect()

    def arrays(
        self, table: YearlyTable, columns: Sequence[str], partition: Partition | None = None
    ) -> Yearly:
        """Some numbers of a yearly table as arrays, which is much quicker than as rows."""
        return yearly.read(table, self.path(table, partition), columns)

    def load(self, artifact: Artifact[T], partition: Partition | None = None) -> T:
        return artifacts.load(artifact.type, self.path(artifact, partition))


class Context(Reader):
    """A step's reader, which refuses undeclared inputs and records what was used."""

    def __init__(
        self,
        home: Home,
        partition: Partition,
        readable: set[str],
        files: Mapping[Source, list[RawFile]],
        say: Callable[[str], None] = lambda line: None,
    ) -> None:
        super().__init__(home, partition)
        # Tells the person now, before the step ends. Unlike a note, it is not stored.
        self.say = say
        self._readable = readable
        self._files = files
        self._used: dict[RawFile, dict[str, Any]] = {}
        self.checks: list[dict[str, Any]] = []
        self.notes = [
            f"No file for {source.title}: {source.default}"
            for source, found in files.items()
            if not found and not source.stand_in
        ]

    def path(self, product: Product, partition: Partition | None = None) -> Path:
        if product.name not in self._readable:
            raise LookupError(f"{product.name} is not a declared input of this step")
        return super().path(product, partition)

    def files(self, source: Source) -> list[RawFile]:
        """A source's files, in order of name. Only an optional source can have none."""
        return self._files[source]

    def used(self, file: RawFile, *, release: str | None = None, year: int | None = None) -> None:
        """Record a file's release, and for a structural table the year that stood in for the vintage."""
        self._used[file] = {"release": release, "year_used": year}

    def note(self, message: str) -> None:
        """Tell the user of a default, an adjustment or a substitution."""
        self.notes.append(message)

    def check(self, name: str, subject: str, passed: bool, detail: str) -> None:
        """Add a row to `meta.checks`. One that fails does not stop the run, which ends with its warning."""
        self.checks.append({"subject": subject, "check_name": name, "passed": bool(passed), "detail": detail})

    def inputs(self) -> list[dict[str, Any]]:
        """The rows of `meta.inputs`: the files marked as used, or all of a source's if none was."""
        rows = []
        for source, files in self._files.items():
            for file in [file for file in files if file in self._used] or files:
                details = self._used.get(file, {"release": None, "year_used": None})
                rows.append({"source": source.name, "file": str(file), "sha256": file.sha256, **details})
        return rows
