"""Runs the tests' small pipeline, with large tables, on a file system that fills up.

python benchmarks/full_disk.py FOLDER
"""

import argparse
import os
import shutil
import sys
import tempfile
from contextlib import suppress
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "tests/support"))
os.environ.update(TIEBOUT_PIPELINE="toy", TOY_YEARS="100000")

from drills import published_level
from toy_world import World, jobs_text

LARGEST_DISK = 10**9


def prepared(folder: str) -> World:
    world = World(Path(folder))
    world.run()
    world.simulate(plant=5)
    return world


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
    parser.add_argument("folder", type=Path, help="on a small file system, which will be filled")
    fill_disk(parser.parse_args().folder)
