"""Kills runs of the real pipeline on the sample economy, and checks after each that nothing is lost.

python benchmarks/faults.py [--kills 200] [--seed 23]

The home has three switches: the size of a scenario, whether a second scenario exists, and the release of an
agency file together with the horizon. Each of the eight states is first reached without a kill. A run that
flips a switch is then killed, half of the time after a random share of its processor time and half of the
time at a random one of its renames, links and deletions. A tenth of the kills fall on first builds.
"""

import argparse
import gc
import multiprocessing
import os
import random
import shutil
import signal
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import pandera.polars  # noqa: F401  (each run is forked from this process, which has done the imports)
import pyarrow.parquet  # noqa: F401

from tiebout.pipeline.engine import catalog
from tiebout.pipeline.engine.fingerprint import code_hash
from tiebout.pipeline.engine.progress import Progress
from tiebout.pipeline.forecast.scenarios.specification import parse_scenario
from tiebout.pipeline.operations.housekeeping import list_stored, remove
from tiebout.pipeline.operations.refresh import refresh
from tiebout.pipeline.operations.sample.mirror import write_sample_mirror
from tiebout.pipeline.operations.simulation import simulate
from tiebout.pipeline.warehouse.reading import connect

VINTAGE, QUIET = 2018, Progress(quiet=True)
FILE_EVENTS = ("os.rename", "os.link", "os.remove", "os.rmdir")
CONTENTS = (
    "SELECT table_name, area, scenario, row_count, stale FROM meta.partitions ORDER BY ALL",
    "SELECT source, sha256 FROM meta.inputs ORDER BY ALL",
    "SELECT scenario, count(*), round(sum(jobs), 2) FROM forecast.industry GROUP BY 1 ORDER BY 1",
    "SELECT scenario, round(max(jobs), 2) FROM forecast.impact GROUP BY 1 ORDER BY 1",
    "SELECT count(*), round(sum(jobs), 2) FROM history.industry",
)


class State(NamedTuple):
    large: bool = False
    second: bool = False
    revised: bool = False

    def flipped(self, switch: str) -> "State":
        return self._replace(**{switch: not getattr(self, switch)})


class Finished(NamedTuple):
    result: Any
    seconds: float
    events: int


def forked(action: Callable[[], Any], seconds: float = 0, event: int = 0) -> Finished | None:
    """Run in a new process, which dies with no chance to clean up after `seconds` or at an `event`."""

    def child() -> None:
        seen = 0

        def count(name: str, arguments: object) -> None:
            nonlocal seen
            seen += name in FILE_EVENTS
            if name in FILE_EVENTS and seen == event:
                os.kill(os.getpid(), signal.SIGKILL)

        sys.addaudithook(count)
        signal.setitimer(signal.ITIMER_PROF, seconds)  # unhandled, its signal ends a process as SIGKILL does
        result = action()
        signal.setitimer(signal.ITIMER_PROF, 0)
        sender.send(Finished(result, time.process_time(), seen))

    receiver, sender = multiprocessing.Pipe(duplex=False)
    process = multiprocessing.get_context("fork").Process(target=child)
    process.start()
    sender.close()
    try:
        return receiver.recv()
    except EOFError:
        process.join()
        assert process.exitcode in (-signal.SIGKILL, -signal.SIGPROF), "a run failed"
        return None
    finally:
        process.join()


def whole(action: Callable[[], Any]) -> Finished:
    finished = forked(action)
    assert finished
    return finished


def flip(folder: Path, home: Path, switch: str, to: State) -> None:
    if switch == "revised":
        mirror = folder / ("revised" if to.revised else "mirror")
        refresh(home, VINTAGE, mirror=mirror, through=VINTAGE + 2 + to.revised, progress=QUIET)
    elif switch == "second" and not to.second:
        remove(home, VINTAGE, scenario="second")
    else:
        jobs = 500 if switch == "large" and to.large else 100
        change = {"variable": "export_jobs", "regions": "XA", "industries": "332", "from": 2019, "add": jobs}
        name = "plant" if switch == "large" else "second"
        simulate(home, [parse_scenario({"name": name, "change": [change]})], VINTAGE, progress=QUIET)


def contents(home: Path) -> list[Any] | None:
    """What the warehouse holds, having checked that `tiebout list` says the same."""
    listed = {row.name for row in list_stored(home) if row.kind == "scenario" and row.status == "published"}
    if not (home / "warehouse.duckdb").exists():
        assert not listed
        return None
    with connect(home) as warehouse:
        found = [warehouse.execute(question).fetchall() for question in CONTENTS]
    assert listed == {row[0] for row in found[2]}
    return found


def after_a_kill(home: Path) -> list[Any] | None:
    """The next run completes, and publishes no more and no less than the killed one had."""
    left = contents(home)
    refresh(home, VINTAGE, offline=True, progress=QUIET)
    assert contents(home) == left
    assert not list((home / ".pending").iterdir())
    return left


def write_mirrors(folder: Path) -> None:
    write_sample_mirror(folder / "mirror")
    [file] = shutil.copytree(folder / "mirror", folder / "revised").rglob("hpi_at_state.csv")
    file.write_bytes(file.read_bytes() + b"\n")


def kill_first_builds(folder: Path, kills: int, clean: Finished, wanted: Any, chance: random.Random) -> None:
    """Each build is killed again and again until it gets through, and must then equal the clean one."""
    done = 0
    while done < kills:
        home = Path(tempfile.mkdtemp(dir=folder))
        build = partial(flip, folder, home, "revised", State())
        while not forked(build, **(moment(clean, chance, 0.3) if done < kills else {})):
            done += 1
            assert whole(partial(contents, home)).result in (None, wanted)
        assert whole(partial(contents, home)).result == wanted
        shutil.rmtree(home)
    print(f"{done} kills in first builds: each build then equalled the clean one", flush=True)


def difference(found: list[Any], wanted: list[Any]) -> list[Any]:
    return [set(one) ^ set(other) for one, other in zip(found, wanted, strict=True)]


def moment(clean: Finished, chance: random.Random, share: float = 1) -> dict[str, Any]:
    if chance.random() < 0.5:
        return {"seconds": chance.uniform(0.001, share * clean.seconds)}
    return {"event": chance.randint(1, max(int(share * clean.events), 1))}


def drill(folder: Path, kills: int, chance: random.Random) -> None:
    home, state = folder / "home", State()
    whole(partial(write_mirrors, folder))
    first = whole(partial(flip, folder, home, "revised", state))
    kill_first_builds(folder, kills // 10, first, whole(partial(contents, home)).result, chance)

    whole(partial(flip, folder, home, "large", state))
    expected, clean = {}, {}
    for switch in ("large", "second", "large", "revised") * 2:
        state = state.flipped(switch)
        clean[switch, getattr(state, switch)] = whole(partial(flip, folder, home, switch, state))
        expected[state] = whole(partial(contents, home)).result
    assert len({str(each) for each in expected.values()}) == 8

    outcomes: Counter[tuple[str, str]] = Counter()
    while outcomes.total() < kills - kills // 10:
        [switch] = chance.choices(State._fields, weights=(5, 3, 2))
        goal = state.flipped(switch)
        when = moment(clean[switch, getattr(goal, switch)], chance)
        if forked(partial(flip, folder, home, switch, goal), **when):
            state = goal
            continue
        print(f"kill {outcomes.total() + 1}: {switch} from {state} at {when}", flush=True)
        left = whole(partial(after_a_kill, home)).result
        assert left in (expected[state], expected[goal]), difference(left, expected[state])
        outcomes[switch, "new" if left == expected[goal] else "old"] += 1
        state = goal if left == expected[goal] else state
    for (switch, kept), count in sorted(outcomes.items()):
        print(f"{switch}: {count} kills left the {kept} run")
    print(f"{kills} kills: the warehouse was one whole run each time, and the next run changed nothing")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--kills", type=int, default=200)
    parser.add_argument("--seed", type=int, default=23)
    given = parser.parse_args()
    for step in catalog.steps().values():
        code_hash(step.function.__module__)
    gc.freeze()
    with tempfile.TemporaryDirectory() as scratch:
        drill(Path(scratch), given.kills, random.Random(given.seed))
