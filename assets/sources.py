"""One raw asset for each source, with a check that it is fresh."""

from collections.abc import Iterator, Sequence
from datetime import timedelta

import dagster as dg

from tiebout.assets.partitions import VINTAGES, partition_of
from tiebout.assets.site import Site
from tiebout.pipeline.acquisition.pins import Pin, read_pin
from tiebout.pipeline.engine.partition import Scope
from tiebout.pipeline.engine.source import Source
from tiebout.pipeline.operations.configuration import RefreshSettings, load_configuration
from tiebout.pipeline.operations.freshness import staleness, years_used
from tiebout.pipeline.operations.homes import admit, vintages_locked
from tiebout.pipeline.warehouse.ledger import read_ledger
from tiebout.pipeline.warehouse.meta import input_rows

FILES_SHOWN = 30
YEARLY = dg.FreshnessPolicy.time_window(
    fail_window=timedelta(days=RefreshSettings().stale_after_days), warn_window=timedelta(days=380)
)


def raw_key(source: Source) -> dg.AssetKey:
    return dg.AssetKey(["raw", source.name])


def raw_assets(sources: Sequence[Source]) -> dg.AssetsDefinition:
    @dg.multi_asset(
        name="agency_files",
        specs=[_spec(source) for source in sources],
        check_specs=[
            dg.AssetCheckSpec(
                "freshness", asset=raw_key(source), description="Renewed without fault, and recent"
            )
            for source in sources
        ],
        can_subset=True,
        required_resource_keys={"site"},
    )
    def agency_files(
        context: dg.AssetExecutionContext,
    ) -> Iterator[dg.MaterializeResult | dg.AssetCheckResult]:
        site: Site = context.resources.site
        vintage = partition_of(Scope.VINTAGE, context.partition_key).vintage
        chosen = [source for source in sources if raw_key(source) in context.selected_asset_keys]
        if site.standalone:
            _renew(site, chosen, vintage)
        settings = load_configuration(site.home.root).refresh
        years = years_used(input_rows(read_ledger(site.home)))
        for source in sources:
            pin = read_pin(site.home, vintage, source.name)
            if source in chosen:
                yield dg.MaterializeResult(asset_key=raw_key(source), metadata=_metadata(source, pin))
            if dg.AssetCheckKey(raw_key(source), "freshness") in context.selected_asset_check_keys:
                reasons = (
                    staleness(pin, vintage, years[vintage, source.name], settings)
                    if pin
                    else ["not archived"]
                )
                yield dg.AssetCheckResult(
                    asset_key=raw_key(source),
                    passed=not reasons,
                    severity=dg.AssetCheckSeverity.WARN,
                    description="; ".join(reasons) or None,
                )

    return agency_files


def _spec(source: Source) -> dg.AssetSpec:
    return dg.AssetSpec(
        raw_key(source),
        description=source.title + (f". Optional; without it: {source.default}" if source.default else ""),
        metadata={"file names": source.pattern},
        group_name="sources",
        partitions_def=VINTAGES,
        freshness_policy=YEARLY,
    )


def _renew(site: Site, sources: Sequence[Source], vintage: int) -> None:
    if sources and not site.offline:
        admit(site.home, site.mirror)
        with vintages_locked(site.home, [vintage], alone=True):
            site.renewing_supplier().require((source, vintage) for source in sources)


def _metadata(source: Source, pin: Pin | None) -> dict[str, int | str | dg.MetadataValue]:
    if pin is None or not pin.files:
        return {"file count": 0, "default": source.default or ""}
    hashes = {str(file): file.sha256 for file in pin.files[:FILES_SHOWN]}
    return {
        "file count": len(pin.files),
        "from": pin.mirror or "download",
        "sha256": dg.MetadataValue.json(hashes),
    }
