"""Kills runs at random moments and fills a disk, on the tests' small pipeline with large tables.

python benchmarks/faults.py [--kills 20] [--small-disk FOLDER]
"""

import argparse
import os
import random
import shutil
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "tests/support"))
os.environ.update(TIEBOUT_PIPELINE="toy", TOY_YEARS="100000")

from drills import kill_run, published_level, timed_run
from toy_world import World, jobs_text

LARGEST_DISK = 10**9


def prepared(folder: str) -> World:
    world = World(Path(folder))
    world.run()
    world.simulate(plant=5)
    return world


def kill_at_random(kills: int) -> None:
    chance = random.Random(11)
    with tempfile.TemporaryDirectory() as folder:
        world = prepared(folder)
        world.release(jobs_text(150))
        seconds = timed_run(world)
        late = 0
        for kill in range(kills):
            # One moment in each slice of the run, so that every phase is hit.
            moment = seconds * (kill + chance.random()) / kills
            late += kill_run(world, 200 + kill, lambda run, moment=moment: time.sleep(moment))
            print(f"kill {kill + 1} at {moment:.1f} s: whole, and the next run completed", flush=True)
        print(f"{kills} kills over a run of {seconds:.1f} s: the warehouse was whole each time")
        print(f"  {kills - late} showed the run before, {late} the new one; every next run completed")


def fill_disk(disk: Path) -> None:
    """Leave ever more room, so that the disk runs out at ever later stages."""
    if shutil.disk_usage(disk).total > LARGEST_DISK:
        sys.exit(f"{disk} is on a file system of over 1 GB: mount a small one, such as a 100 MB tmpfs")
    with tempfile.TemporaryDirectory(dir=disk) as folder:
        world, filler = prepared(folder), Path(folder, "filler")
        for level, room in enumerate([0, 40_000, 300_000, 1_000_000, 2_500_000, 5_000_000], 200):
            world.release(jobs_text(level))
            before = published_level(world)
            with suppress(OSError):
                filler.write_bytes(bytes(max(0, shutil.disk_usage(disk).free - room)))
            run = world.start_run()
            errors = run.communicate()[1]
            assert published_level(world) == (before if run.returncode else level)
            filler.unlink()
            world.run()
            assert published_level(world) == level
            trace = " (with a traceback)" if "Traceback" in errors else ""
            print(f"{room:>9,} bytes free: whole, and the next run completed{trace}")
            print(f"          {errors.splitlines()[-1][:150]}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--kills", type=int, default=20)
    parser.add_argument(
        "--small-disk", type=Path, help="a folder on a small file system, which will be filled"
    )
    given = parser.parse_args()
    if given.kills:
        kill_at_random(given.kills)
    if given.small_disk:
        fill_disk(given.small_disk)
