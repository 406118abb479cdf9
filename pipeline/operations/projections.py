"""Projects a state under one or more variants, and publishes the results side by side."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from tiebout.pipeline.engine.errors import TieboutError
from tiebout.pipeline.engine.partition import BASELINE, Partition, Scope
from tiebout.pipeline.engine.progress import Progress
from tiebout.pipeline.engine.store import Home
from tiebout.pipeline.forecast.projection import variants as stored_variants
from tiebout.pipeline.forecast.projection.variants import Variant
from tiebout.pipeline.forecast.scenarios.specification import read_scenario
from tiebout.pipeline.forecast.scenarios.stored import compared_with, store_scenario
from tiebout.pipeline.operations.drafts import drafted
from tiebout.pipeline.operations.homes import as_home
from tiebout.pipeline.operations.launch import materialize
from tiebout.pipeline.operations.targets import run_targets, steps_of
from tiebout.pipeline.reference import parameters
from tiebout.pipeline.sources.acquisition.mirrors import Mirror


def project(
    home: Home | Path,
    vintage: int,
    area: str,
    variants: Sequence[Variant | Path | str] = (BASELINE,),
    *,
    mirror: Mirror | None = None,
    progress: Progress | None = None,
) -> list[Partition]:
    """Project the state whose postal code is `area`, building its forecast first if that is stale.

    A variant is the name of a shipped or earlier one, a TOML file, or a `Variant` whose files are
    relative to the working folder. Returns the variants' partitions.
    """
    home = as_home(home)
    if not re.fullmatch("[A-Za-z]{2}", area.strip()):
        raise TieboutError(
            f"A projection is of one state: --area must be a postal code such as UT, not {area}."
        )
    baseline = Partition(vintage, area.strip().upper())
    with drafted(home) as draft:
        partitions = [_stored(draft, baseline, variant) for variant in variants]
        names = [partition.scenario.casefold() for partition in partitions]
        if repeated := [name for name in names if names.count(name) > 1]:
            raise TieboutError(f"Two of these variants are named {repeated[0]!r}.")
        targets = run_targets(draft, vintage, baseline.area)
        for partition in partitions:
            scenario = replace(partition, scenario=stored_variants.load(draft, partition).jobs.scenario)
            for each in (compared_with(draft, scenario), scenario):
                targets += steps_of(Scope.SCENARIO, each) if each else []
            targets += steps_of(Scope.VARIANT, partition)
        materialize(draft, targets, mirror, progress=progress)
    return partitions


def own_variant(
    name: str | None, years: int | None, scenario: str | None, **files: Path | None
) -> Variant | None:
    """The variant that the command's options describe, if any. `files` are named by section."""
    sections = {section: {"file": str(path)} for section, path in files.items() if path}
    stems = [Path(given).stem for given in (scenario, *files.values()) if given and given != BASELINE]
    if not stems and not name and not years:
        return None
    if scenario:
        sections["jobs"] = {**sections.get("jobs", {}), "scenario": scenario}
    name = name or re.sub(r"[^A-Za-z0-9_-]+", "-", stems[0] if stems else f"{years}-years").strip("-_")
    fields = {"name": name, **sections} | ({"years": years} if years else {})
    return stored_variants.validated(fields, "the options")


def _stored(home: Home, baseline: Partition, given: Variant | Path | str) -> Partition:
    if isinstance(given, Variant):
        variant, beside = given, Path()
    elif isinstance(given, Path) or _is_file_name(given):
        variant, beside = stored_variants.read_variant(Path(given)), Path(given).parent
    else:
        return replace(baseline, scenario=given)
    parameters.values(variant.parameters)
    if _is_file_name(variant.jobs.scenario):
        scenario = store_scenario(home, baseline, read_scenario(beside / variant.jobs.scenario))
        jobs = variant.jobs.model_copy(update={"scenario": scenario.scenario})
        variant = variant.model_copy(update={"jobs": jobs})
    partition = replace(baseline, scenario=variant.name)
    stored_variants.keep(home, partition, variant, beside)
    return partition


def _is_file_name(text: str) -> bool:
    return bool(Path(text).suffix) or len(Path(text).parts) > 1
