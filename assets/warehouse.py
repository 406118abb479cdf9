"""The warehouse asset, which publishes, and its checks on revisions and stale partitions."""

from collections.abc import Iterable
from datetime import timedelta

import dagster as dg

from tiebout.assets.site import Site
from tiebout.pipeline.engine.configuration import RefreshSettings
from tiebout.pipeline.operations.homes import vintages_locked
from tiebout.pipeline.operations.targets import whole_results
from tiebout.pipeline.sources.acquisition.pins import pinned_vintages
from tiebout.pipeline.warehouse.ledger import read_ledger
from tiebout.pipeline.warehouse.publish import check_rows, publish

YEARLY = dg.FreshnessPolicy.time_window(
    fail_window=timedelta(days=RefreshSettings().stale_after_days), warn_window=timedelta(days=380)
)
KEY = dg.AssetKey("warehouse")
CHECKS = {
    "revision": "No level in history was revised by more than `revision_percent`",
    "freshness": "Every source behind the warehouse is fresh",
    "consistency": "No published partition was built from something since replaced",
    "evidence": "The checks that steps add to meta.checks all pass",
}


def warehouse_asset(deps: Iterable[dg.AssetKey]) -> dg.AssetsDefinition:
    @dg.asset(
        key=KEY,
        deps=list(deps),
        description="warehouse.duckdb: built beside the old one from whole, checked runs, and swapped in",
        group_name="warehouse",
        kinds={"duckdb"},
        check_specs=[dg.AssetCheckSpec(name, asset=KEY, description=text) for name, text in CHECKS.items()],
        freshness_policy=YEARLY,
        required_resource_keys={"site"},
    )
    def warehouse(context: dg.AssetExecutionContext) -> dg.MaterializeResult:
        site: Site = context.resources.site
        with vintages_locked(site.home, pinned_vintages(site.home) if site.standalone else [], alone=False):
            publish(site.home, whole_results(site.home) if site.standalone else site.tasks)
        ledger = read_ledger(site.home)
        faults: dict[str, list[str]] = {name: [] for name in CHECKS} | {"consistency": sorted(ledger.stale())}
        for row in check_rows(site.home, ledger):
            if not row["passed"]:
                name = row["check_name"] if row["check_name"] in CHECKS else "evidence"
                faults[name].append(
                    f"{row['check_name']} of {row['subject']}, {row['vintage']}: {row['detail']}"
                )
        return dg.MaterializeResult(
            metadata={
                "path": dg.MetadataValue.path(site.home.warehouse),
                "megabytes": site.home.warehouse.stat().st_size / 1e6,
                "vintages": ", ".join(map(str, ledger.vintages())),
            },
            check_results=[
                dg.AssetCheckResult(
                    check_name=name,
                    passed=not found,
                    severity=dg.AssetCheckSeverity.WARN,
                    description="\n".join(found[:20]) or None,
                )
                for name, found in faults.items()
            ],
        )

    return warehouse
