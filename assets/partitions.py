"""Dagster's view of Tiebout's partitions: a vintage, and within it an area or a case in an area."""

from collections import defaultdict
from collections.abc import Iterable

import dagster as dg

from tiebout.pipeline.engine import catalog
from tiebout.pipeline.engine.partition import Partition, Scope
from tiebout.pipeline.engine.store import Home
from tiebout.pipeline.sources.acquisition.pins import pinned_vintages
from tiebout.pipeline.warehouse.ledger import read_ledger

VINTAGES = dg.DynamicPartitionsDefinition(name="tiebout_vintages")
# Dagster allows two dimensions, so the second joins the area to its scenario, variant or launch: UT.baseline.
WITHIN = {
    scope: dg.DynamicPartitionsDefinition(name=f"tiebout_{scope.value}s")
    for scope in Scope
    if scope is not Scope.VINTAGE
}
DEFINITIONS: dict[Scope, dg.PartitionsDefinition] = {
    Scope.VINTAGE: VINTAGES,
    **{
        scope: dg.MultiPartitionsDefinition({"vintage": VINTAGES, scope.value: cases})
        for scope, cases in WITHIN.items()
    },
}


def case_of(scope: Scope, partition: Partition) -> str:
    return ".".join(str(value) for key, value in partition.values(scope).items() if key != "vintage")


def key_of(scope: Scope, partition: Partition) -> str:
    if scope is Scope.VINTAGE:
        return str(partition.vintage)
    return dg.MultiPartitionKey({"vintage": str(partition.vintage), scope.value: case_of(scope, partition)})


def partition_of(scope: Scope, key: str) -> Partition:
    try:
        if scope is Scope.VINTAGE:
            return Partition(int(key))
        # The dimensions come in alphabetical order, and every scope's name sorts before "vintage".
        case, vintage = key.split("|")
        if scope is Scope.AREA:
            return Partition(int(vintage), case)
        area, name = case.split(".")
        return (
            Partition(int(vintage), area, launch=int(name))
            if scope is Scope.LAUNCH
            else Partition(int(vintage), area, name)
        )
    except ValueError:
        raise dg.Failure(f"{key!r} is not a partition: expected {', '.join(scope.keys)}") from None


def mapping(upstream: Scope, downstream: Scope) -> dg.PartitionMapping | None:
    """Across scopes, a partition depends on those of the same vintage. Dagster infers the other cases."""
    if upstream is downstream or Scope.VINTAGE in (upstream, downstream):
        return None
    return dg.MultiPartitionMapping(
        {"vintage": dg.DimensionPartitionMapping("vintage", dg.IdentityPartitionMapping())}
    )


def register(
    instance: dg.DagsterInstance, partitions: Iterable[tuple[Scope, Partition]], *, only: bool = False
) -> None:
    """Make partitions known to Dagster, and with `only` forget the rest."""
    keys: dict[str, set[str]] = defaultdict(set)
    for scope, partition in partitions:
        keys[str(VINTAGES.name)].add(str(partition.vintage))
        if scope is not Scope.VINTAGE:
            keys[str(WITHIN[scope].name)].add(case_of(scope, partition))
    for name in (str(definition.name) for definition in (VINTAGES, *WITHIN.values())):
        known = set(instance.get_dynamic_partitions(name))
        if keys[name] - known:
            instance.add_dynamic_partitions(name, sorted(keys[name] - known))
        for key in known - keys[name] if only else ():
            instance.delete_dynamic_partition(name, key)


def register_stored(instance: dg.DagsterInstance, home: Home) -> None:
    """Offer what the home has published or archived, and nothing that was removed or never finished."""
    steps, manifests = catalog.steps(), read_ledger(home).manifests.values()
    published = [(steps[manifest.step].scope, Partition(**manifest.partition)) for manifest in manifests]
    archived = [(Scope.VINTAGE, Partition(vintage)) for vintage in pinned_vintages(home)]
    register(instance, published + archived, only=True)
