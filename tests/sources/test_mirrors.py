import resource
import struct
import sys
import zipfile

import pytest
from toy.pipeline.steps import JOBS, RATE
from toy_world import MEMBER, jobs_text, zipped

from tiebout.pipeline.engine.errors import InputError, TieboutError
from tiebout.pipeline.engine.partition import Partition, Scope
from tiebout.pipeline.engine.source import Source, fixed, local_files
from tiebout.pipeline.operations.launch import materialize
from tiebout.pipeline.operations.targets import steps_of
from tiebout.pipeline.sources.acquisition.archive import Supplier


def supplied(world, source=JOBS):
    return Supplier(world.home, world.mirror).files(source, 2018)


def test_files_are_found_at_any_depth_and_copies_count_once(world):
    inner = (world.mirror / "bea/JOBS.zip").read_bytes()
    (world.mirror / "bea/JOBS.zip").unlink()
    (world.mirror / "all.ZIP").write_bytes(zipped({"a/b/JOBS.zip": inner, f"__MACOSX/._{MEMBER}": "x"}))
    assert [str(file) for file in supplied(world)] == [f"all.ZIP/a/b/JOBS.zip/{MEMBER}"]
    (world.mirror / MEMBER).write_text(jobs_text())
    (world.mirror / "._JOBS.zip").write_text("litter")
    (world.mirror / "bea/loop").symlink_to(world.mirror)
    assert [file.read() for file in supplied(world)] == [jobs_text().encode()]
    (world.mirror / MEMBER).write_text(jobs_text(7))
    assert len(supplied(world)) == 2


@pytest.mark.parametrize(
    ("setting", "message"),
    [("file_bytes = 50", "50 bytes"), ("unpacked_bytes = 99", "99 bytes unpacked"), ("rows = 20", "20 rows")],
)
def test_limits_are_named(world, setting, message):
    world.configure(f"[limits]\n{setting}\n")
    with pytest.raises(InputError, match=rf"JOBS\.zip.*limit of {message}"):
        supplied(world)


def test_a_workbook_is_limited_by_its_unpacked_size(world):
    (world.mirror / "book.xlsx").write_bytes(zipped({"xl/worksheets/sheet1.xml": " " * 10_000}))
    world.configure("[limits]\nworkbook_bytes = 5000\n")
    with pytest.raises(InputError, match=r"book\.xlsx.*5,000 bytes unpacked"):
        supplied(world, Source("book", "a workbook", r"book\.xlsx", fixed()))


def test_a_member_larger_than_it_declares_is_refused(tmp_path):
    content = bytearray(zipped({"a.csv": "0" * 10**6}))
    struct.pack_into("<I", content, content.index(b"PK\1\2") + 24, 100)
    (tmp_path / "a.zip").write_bytes(content)
    with pytest.raises(InputError, match="cannot be read"):
        local_files(tmp_path / "a.zip")[0].read()


@pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's limit on data memory")
def test_the_default_row_limit_refuses_more_than_fits_under_a_memory_cap(world):
    """Rows that unpack to 1 GB, offered to a process that may not hold 0.8 GB."""
    with (
        zipfile.ZipFile(world.mirror / "bea/JOBS.zip", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open(MEMBER, "w") as member,
    ):
        for _ in range(100):
            member.write(b"3,2018,10\n" * 10**6)
    threads = world.environment(POLARS_MAX_THREADS="1", OPENBLAS_NUM_THREADS="1")
    cap = lambda: resource.setrlimit(resource.RLIMIT_DATA, (8 * 10**8,) * 2)  # noqa: E731
    run = world.start_run(preexec_fn=cap, env=threads)
    _, errors = run.communicate()
    assert run.returncode == 1
    assert errors.startswith("error: bea/JOBS.zip") and "25,000,000 rows" in errors


def test_names_cannot_write_outside_the_home(world, tmp_path):
    members = {f"../../{MEMBER}": jobs_text(), f"{tmp_path}/rate.csv": "x", "..\\..\\other.zip": zipped({})}
    (world.mirror / "bea/JOBS.zip").write_bytes(zipped(members))
    before = set(tmp_path.rglob("*"))
    assert len(supplied(world)) == 1 and len(supplied(world, RATE)) == 2
    for name in ("../../../../../escaped", str(tmp_path / "escaped"), ".."):
        with pytest.raises(TieboutError, match="cannot name a scenario"):
            materialize(world.home, steps_of(Scope.SCENARIO, Partition(2018, scenario=name)), world.mirror)
    assert all(path.is_relative_to(world.home.root) for path in set(tmp_path.rglob("*")) - before)
