"""The resource that tells assets where to work."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import dagster as dg

from tiebout.pipeline.engine.configuration import default_home, load_configuration
from tiebout.pipeline.engine.progress import Progress
from tiebout.pipeline.engine.runner import Task
from tiebout.pipeline.engine.store import Home
from tiebout.pipeline.operations.homes import as_home
from tiebout.pipeline.operations.records import Record
from tiebout.pipeline.sources.acquisition.archive import Supplier
from tiebout.pipeline.sources.acquisition.listing import is_synthetic_home
from tiebout.pipeline.sources.acquisition.mirrors import Mirror, folders, from_environment
from tiebout.pipeline.warehouse.ledger import read_ledger

# The tags of runs that a command or the `refresh` job started.
COMMAND_TAG, RAN_AT_TAG, REFRESH_TAG = "tiebout/command", "tiebout/ran_at", "tiebout/refresh"


@dataclass
class Site:
    """A command settles the vintage's files and holds its lock. A `standalone` run, from the UI, must too."""

    home: Home
    standalone: bool = False
    mirror: Mirror | None = None
    progress: Progress = field(default_factory=lambda: Progress(quiet=True))
    # What the warehouse asset publishes. Standalone, it finds what is whole in the store.
    tasks: Sequence[Task] = ()
    # A run that has already happened. The assets report what it did, and do no work.
    record: Record | None = None

    @property
    def offline(self) -> bool:
        """The demo has nothing to download."""
        return self.mirror is None and is_synthetic_home(self.home)

    def renewing_supplier(self) -> Supplier:
        supplier = Supplier(self.home, self.mirror, download=not self.offline)
        supplier.keep = read_ledger(self.home).vintages()
        return supplier


@dg.resource(description="The home folder (TIEBOUT_HOME), and the mirror (TIEBOUT_MIRROR or tiebout.toml)")
def site_from_environment() -> Site:
    home = as_home(default_home())
    mirror = from_environment() or folders(load_configuration(home.root).refresh.mirror)
    return Site(home, standalone=True, mirror=[home.root / folder for folder in mirror] or None)
