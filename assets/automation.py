"""The refresh job, its yearly schedule, and the sensor that watches for new releases."""

import time

import dagster as dg
from pydantic import Field

from tiebout.assets.site import Site
from tiebout.pipeline.engine.configuration import RefreshSettings, load_configuration
from tiebout.pipeline.engine.errors import TieboutError
from tiebout.pipeline.engine.progress import Progress
from tiebout.pipeline.operations.refresh import newest_vintage, refresh
from tiebout.pipeline.operations.releases import new_releases
from tiebout.pipeline.warehouse.ledger import read_ledger


class RefreshConfig(dg.Config):
    vintage: int | None = Field(
        default=None, description="By default the latest that is published, or else the newest"
    )
    areas: list[str] = Field(
        default=[], description="By default those in tiebout.toml. Stored areas are always refreshed"
    )


@dg.op(required_resource_keys={"site"}, out=dg.Out(dg.Nothing))
def refresh_vintage(context: dg.OpExecutionContext, config: RefreshConfig) -> None:
    """What `tiebout run` does. It starts a run for each stale partition, and then one that publishes."""
    site: Site = context.resources.site
    vintage = config.vintage or max(read_ledger(site.home).vintages(), default=newest_vintage())
    for area in config.areas or load_configuration(site.home.root).refresh.areas:
        try:
            refresh(
                site.home,
                vintage,
                area,
                mirror=site.mirror,
                offline=site.offline,
                progress=Progress(log=context.log.info),
            )
        except TieboutError as error:
            raise dg.Failure(str(error)) from None


@dg.job(
    name="refresh",
    executor_def=dg.in_process_executor,
    config=dg.RunConfig({"refresh_vintage": RefreshConfig()}),
)
def refresh_job() -> None:
    """Get new agency files, rebuild what depends on them, and publish."""
    refresh_vintage()


def _request(vintage: int, run_key: str | None = None) -> dg.RunRequest:
    config = dg.RunConfig({"refresh_vintage": RefreshConfig(vintage=vintage)})
    return dg.RunRequest(run_key, config, {"tiebout/vintage": str(vintage)})


def annual_refresh(settings: RefreshSettings) -> dg.ScheduleDefinition:
    @dg.schedule(settings.cron, name="annual_refresh", job=refresh_job, execution_timezone=settings.timezone)
    def build_newest(context: dg.ScheduleEvaluationContext) -> dg.RunRequest:
        """Builds the newest vintage once the agencies' autumn releases are out."""
        return _request(newest_vintage(context.scheduled_execution_time.date()))

    return build_newest


def release_sensor(settings: RefreshSettings) -> dg.SensorDefinition:
    @dg.sensor(
        name="new_release",
        job=refresh_job,
        minimum_interval_seconds=settings.poll_seconds,
        required_resource_keys={"site"},
    )
    def watch(context: dg.SensorEvaluationContext) -> dg.RunRequest | dg.SkipReason:
        """Refreshes the latest vintage when its origin has other files. Earlier ones stay frozen."""
        site: Site = context.resources.site
        vintage = max(read_ledger(site.home).vintages(), default=None)
        if vintage is None or site.offline:
            return dg.SkipReason("No real vintage is published yet.")
        if site.mirror is None:
            # Some agencies tell of a change only by sending the file, and that outlasts a sensor's minute.
            if time.time() - float(context.cursor or 0) < settings.download_poll_seconds:
                return dg.SkipReason("The agencies were asked recently.")
            context.update_cursor(str(time.time()))
            return _request(vintage)
        try:
            changed, edition = new_releases(site.home, vintage, site.mirror)
        except TieboutError as error:
            return dg.SkipReason(f"The mirror cannot be read now: {error}")
        if not changed:
            return dg.SkipReason("The mirror holds nothing new.")
        context.log.info(f"New files for {', '.join(changed)}")
        # The key keeps a release that fails to build from being tried on every tick.
        return _request(vintage, run_key=f"{vintage}-{edition}")

    return watch
