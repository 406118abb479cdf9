"""One raw asset for each source. The warehouse asset checks that they are fresh."""

import hashlib
from collections.abc import Iterator, Sequence

import dagster as dg

from tiebout.assets.partitions import partition_of
from tiebout.assets.site import Site
from tiebout.pipeline.engine.partition import Scope
from tiebout.pipeline.engine.source import Source
from tiebout.pipeline.operations.homes import admit, vintages_locked
from tiebout.pipeline.sources.acquisition.pins import Pin, read_pin

FILES_SHOWN = 30


def raw_key(source: Source) -> dg.AssetKey:
    return dg.AssetKey(["raw", source.name])


def raw_assets(sources: Sequence[Source], vintages: dg.PartitionsDefinition) -> dg.AssetsDefinition:
    @dg.multi_asset(
        name="agency_files",
        specs=[_spec(source) for source in sources],
        partitions_def=vintages,
        can_subset=True,
        required_resource_keys={"site"},
    )
    def agency_files(context: dg.AssetExecutionContext) -> Iterator[dg.MaterializeResult]:
        site: Site = context.resources.site
        vintage = partition_of(Scope.VINTAGE, context.partition_key).vintage
        chosen = [source for source in sources if raw_key(source) in context.selected_asset_keys]
        if site.standalone:
            _renew(site, chosen, vintage)
        for source in chosen:
            pin = read_pin(site.home, vintage, source.name)
            # The files' own version, so that recording them again does not make later assets seem stale.
            version = hashlib.sha256(repr(pin.identity if pin else []).encode()).hexdigest()
            yield dg.MaterializeResult(
                asset_key=raw_key(source),
                metadata=_metadata(source, pin),
                data_version=dg.DataVersion(version),
            )

    return agency_files


def _spec(source: Source) -> dg.AssetSpec:
    return dg.AssetSpec(
        raw_key(source),
        description=source.title + (f". Optional; without it: {source.default}" if source.default else ""),
        metadata={"file names": source.pattern},
        group_name="sources",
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
