"""One whole `refresh` job on the sample economy, with Dagster's records in PostgreSQL and steps on Dask.

DAGSTER_POSTGRES_URL=postgresql+psycopg2://user@127.0.0.1/dagster python benchmarks/deployment.py

It needs the `dask` and `postgres` extras, and an empty database.
"""

import os
import tempfile
from collections import Counter
from pathlib import Path

import dagster as dg

from tiebout.assets.definitions import definitions
from tiebout.pipeline.operations.refresh import refresh
from tiebout.pipeline.operations.sample.mirror import write_sample_mirror
from tiebout.pipeline.warehouse.reading import query

INSTANCE = """\
storage:
  postgres:
    postgres_url:
      env: DAGSTER_POSTGRES_URL
telemetry:
  enabled: false
"""


def main(folder: Path) -> None:
    home, mirror = folder / "home", folder / "mirror"
    write_sample_mirror(mirror)
    home.mkdir()
    (home / "tiebout.toml").write_text('[executor]\nkind = "dask"\n')
    (folder / "dagster.yaml").write_text(INSTANCE)
    os.environ.update(DAGSTER_HOME=str(folder), TIEBOUT_HOME=str(home), TIEBOUT_MIRROR=str(mirror))
    with dg.DagsterInstance.get() as instance:
        job = definitions().resolve_job_def("refresh")
        run = job.execute_in_process(instance=instance).dagster_run
        linked = instance.get_runs(dg.RunsFilter(tags={"tiebout/refresh": run.run_id}))
        print(f"{type(instance.run_storage).__name__}: {dict(Counter(r.status.value for r in linked))}")
        print(f"{len(instance.all_asset_keys())} assets recorded")
    assert all(each.is_success for each in linked)
    print(f"{query(home, 'SELECT sum(row_count) FROM meta.partitions').item():,} rows published")
    assert not refresh(home, offline=True).built


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
