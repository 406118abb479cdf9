"""The warehouse asset, which publishes, and its checks that warn."""

from collections.abc import Iterable
from datetime import timedelta

import dagster as dg

from tiebout.assets.site import Site
from tiebout.pipeline.engine.configuration import RefreshSettings
from tiebout.pipeline.operations.homes import vintages_locked
from tiebout.pipeline.operations.losses import require_no_loss
from tiebout.pipeline.operations.records import publication
from tiebout.pipeline.operations.targets import stored_results
from tiebout.pipeline.sources.acquisition.pins import pinned_vintages
from tiebout.pipeline.warehouse.publish import publish

YEARLY = dg.FreshnessPolicy.time_window(
    fail_window=timedelta(days=RefreshSettings().stale_after_days), warn_window=timedelta(days=380)
)
KEY = dg.AssetKey("warehouse")
CHECKS = {
    "revision": "No level in history was revised by more than `revision_percent`",
    "freshness": "Every source behind the warehouse is fresh",
    "consistency": "No published partition was built from something since replaced",
    "evidence": "The checks that steps add to meta.checks all pass",
    "complete": "No result was left out because some of its assets are missing or out of date",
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
        held_back: list[str] = []
        if site.standalone:
            with vintages_locked(site.home, pinned_vintages(site.home), alone=False, say=context.log.info):
                whole, held_back = stored_results(site.home)
                require_no_loss(site.home, dict.fromkeys(whole))
                changed = publish(site.home, whole)
            for reason in held_back:
                context.log.warning(f"Not published: {reason}")
            if not changed:
                context.log.warning(
                    "Nothing new was published: no complete result differs from the warehouse's."
                )
        else:
            changed = bool(site.record) or publish(site.home, site.tasks)
        held = site.record.publication if site.record and site.record.publication else publication(site.home)
        faults: dict[str, list[str]] = {name: [] for name in CHECKS} | {"complete": held_back}
        for name, found in held.faults.items():
            faults[name if name in CHECKS else "evidence"] += found
        return dg.MaterializeResult(
            metadata={
                "path": dg.MetadataValue.path(site.home.warehouse),
                "megabytes": held.megabytes,
                "vintages": ", ".join(map(str, held.vintages)),
                "changed": changed,
                **({"not published": "\n".join(held_back[:20])} if held_back else {}),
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
