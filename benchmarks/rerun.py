"""A first run against an unchanged rerun, and the commands that should answer at once.

python benchmarks/rerun.py --mirror FOLDER [--vintage 2018]
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time


def measure(label: str, *arguments: str) -> tuple[float, float]:
    started = time.perf_counter()
    command = [sys.executable, "-m", "tiebout.pipeline.cli", *arguments]
    with tempfile.TemporaryFile("w+") as log:
        _, status, usage = os.wait4(subprocess.Popen(command, stdout=log, stderr=log).pid, 0)
        if status:
            log.seek(0)
            sys.exit(log.read())
    wall, processor = time.perf_counter() - started, usage.ru_utime + usage.ru_stime
    print(f"{label:<10}{wall:9.2f}{processor:9.2f}{usage.ru_maxrss / 1e6:9.2f}", flush=True)
    return wall, processor


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--mirror", required=True)
    parser.add_argument("--vintage", default="2018")
    given = parser.parse_args()
    print(f"{'':<10}{'seconds':>9}{'CPU s':>9}{'peak GB':>9}")
    with tempfile.TemporaryDirectory() as home:
        run = ("run", "--vintage", given.vintage, "--mirror", given.mirror, "--home", home)
        first, again = measure("first run", *run), measure("rerun", *run)
        print(f"{'ratio':<10}{again[0] / first[0]:9.3f}{again[1] / first[1]:9.3f}")
        measure("--help", "--help")
        measure("query", "query", "SELECT * FROM forecast.region LIMIT 20", "--home", home)
        measure("demo", "demo", "--home", home)


if __name__ == "__main__":
    main()
