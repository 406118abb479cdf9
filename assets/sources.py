"""One raw asset for each source. The warehouse asset checks that they are fresh."""

from collections.abc import Iterator, Sequence

import dagster as dg

from tiebout.assets.partitions import partition_of
from tiebout.assets.site import COMMAND_TAG, REFRESH_TAG, Site
from tiebout.pipeline.engine.partition import Scope
from tiebout.pipeline.engine.source import Source
from tiebout.pipeline.operations.homes import admit, vintages_locked
from tiebout.pipeline.operations.records import FILES_SHOWN, pinned_files
from tiebout.pipeline.operations.undo import vintages_undone_unless_published

__all__ = ["FILES_SHOWN", "raw_assets", "raw_key"]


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
        # Re-executing a command's run reads the archive, and does not ask the agencies again.
        if site.standalone and not {COMMAND_TAG, REFRESH_TAG} & context.run.tags.keys():
            _renew(site, chosen, vintage)
        for source in chosen:
            files = (
                site.record.files[source.name]
                if site.record
                else pinned_files(site.home, vintage, source.name)
            )
            metadata = {key: value for key, value in files.items() if key != "version"}
            yield dg.MaterializeResult(
                asset_key=raw_key(source),
                metadata=metadata if files["file count"] else {**metadata, "default": source.default or ""},
                data_version=dg.DataVersion(files["version"]),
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
        with (
            vintages_locked(site.home, [vintage], alone=True),
            vintages_undone_unless_published(site.home, [vintage]),
        ):
            site.renewing_supplier().require((source, vintage) for source in sources)
