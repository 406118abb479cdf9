"""Stores what the user chose for a run."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, suppress
from pathlib import Path

from tiebout.pipeline.engine.partition import Partition
from tiebout.pipeline.engine.store import Home, write_whole
from tiebout.pipeline.forecast.calibration.areas import store_area
from tiebout.pipeline.forecast.parameter_sets.choice import store_parameter_set
from tiebout.pipeline.history.national.own_path import forget_own_path, store_own_path
from tiebout.pipeline.history.sic.user_tables import store_concordances

BUILT_IN = "none"


def store_definitions(
    home: Home,
    vintage: int,
    area: str,
    through: int | None,
    national: Path | None,
    concordances: Sequence[Path] = (),
    parameters: str | Path | None = None,
) -> str:
    """Keep the area, the horizon and the user's own files for later commands. Returns the area's name."""
    if concordances:
        store_concordances(home, vintage, concordances)
    if national == Path(BUILT_IN):
        forget_own_path(home, vintage)
    elif national is not None:
        store_own_path(home, vintage, national)
    name = store_area(home, vintage, area, through)
    if parameters is not None:
        store_parameter_set(home, Partition(vintage, name), parameters)
    return name


@contextmanager
def definitions_restored_on_failure(home: Home) -> Iterator[Callable[[], AbstractContextManager[None]]]:
    """Undo, on failure, the changes made inside `with watch():`. `drafts.drafted` also survives a kill."""
    undo: dict[Path, bytes | None] = {}

    @contextmanager
    def watch() -> Iterator[None]:
        before = _contents(home)
        try:
            yield
        finally:
            after = _contents(home)
            undo.update(
                {path: before.get(path) for path in before | after if before.get(path) != after.get(path)}
            )

    try:
        yield watch
    except BaseException:
        for path, content in undo.items():
            with suppress(OSError):  # a full disk must not hide the first error
                path.unlink(missing_ok=True) if content is None else write_whole(path, content)
        raise


def _contents(home: Home) -> dict[Path, bytes]:
    paths = home.definitions.rglob("*")
    return {path: path.read_bytes() for path in paths if path.is_file() and not path.name.startswith(".")}
