"""Which parameters an area's baseline runs with: the published set, the vintage's estimates, or a file."""

from collections.abc import Iterator
from pathlib import Path

from pydantic import ValidationError

from tiebout.pipeline.engine.context import Reader
from tiebout.pipeline.engine.errors import InputError, TieboutError, suggestion
from tiebout.pipeline.engine.partition import BASELINE, Partition
from tiebout.pipeline.engine.products import Product
from tiebout.pipeline.engine.store import Home, write_whole
from tiebout.pipeline.forecast.parameter_sets.tables import ESTIMATE
from tiebout.pipeline.forecast.scenarios.specification import Scenario
from tiebout.pipeline.forecast.scenarios.stored import scenario_file, store_scenario
from tiebout.pipeline.sources.reading.settings import read_toml

PUBLISHED, ESTIMATED = "published", "estimated"


def _marker(home: Home, partition: Partition) -> Path:
    # The choice is kept and not the values, so that new data renews them and a backtest uses its own.
    return home.definitions / str(partition.vintage) / partition.area / "estimated-parameters"


def uses_estimates(home: Home, partition: Partition) -> bool:
    return _marker(home, partition).exists()


def definitions(home: Home, partition: Partition) -> Iterator[Path]:
    yield _marker(home, partition)
    yield scenario_file(home, partition.baseline())


def estimates_needed(home: Home, partition: Partition) -> list[tuple[Product, Partition]]:
    return [(ESTIMATE, partition)] if uses_estimates(home, partition) else []


def estimated_values(reader: Reader, chosen_for: Partition, column: str = "used") -> dict[str, float]:
    """The estimates of the reader's vintage, if the area of `chosen_for` runs with the estimated set."""
    if not uses_estimates(reader.home, chosen_for):
        return {}
    rows = reader.read(ESTIMATE)
    taken = rows.filter(rows["status"].is_in(["estimated", "at_limit"]))
    return dict(taken.select("parameter", column).drop_nulls().rows())


def store_parameter_set(home: Home, partition: Partition, choice: str | Path) -> None:
    """Keep what `--parameters` says for the area's baseline and all that rests on it."""
    word = str(choice).strip().lower()
    own = None if word in (PUBLISHED, ESTIMATED) else _read_parameters(Path(choice))
    for path in definitions(home, partition):
        path.unlink(missing_ok=True)
    if word == ESTIMATED:
        write_whole(_marker(home, partition), b"")
    elif own:
        store_scenario(home, partition, own)


def _read_parameters(path: Path) -> Scenario:
    if not path.is_file():
        raise TieboutError(
            f"--parameters {path} is not {PUBLISHED}, {ESTIMATED} or a file."
            + suggestion(str(path), [PUBLISHED, ESTIMATED])
        )
    content = read_toml(path)
    values = content.pop("parameters") if isinstance(content.get("parameters"), dict) else None
    if values is not None and content:
        raise InputError(path, next(iter(content)), "stands outside [parameters], and nothing else is read")
    if not (values := content if values is None else values):
        raise InputError(path, None, "sets no parameter")
    title = f"Baseline with the parameters of {path.name}"
    try:
        return Scenario(name=BASELINE, title=title, parameters=values, file=str(path))
    except ValidationError as errors:
        error = errors.errors()[0]
        raise InputError(path, str(error["loc"][-1]), error["msg"].removeprefix("Value error, ")) from None
