"""A refresh that fails changes nothing, and one that succeeds loses nothing unless it is asked to."""

import json
import socket

import pytest
from agencies import Agencies
from toy.pipeline.steps import JOBS, RATE
from toy_world import MEMBER, jobs_text, zipped

from tiebout.pipeline.engine.errors import InputError, TieboutError
from tiebout.pipeline.engine.source import Source
from tiebout.pipeline.operations.losses import LossError
from tiebout.pipeline.sources.acquisition import transfer
from tiebout.pipeline.sources.acquisition.archive import Supplier

ZIP = JOBS.downloads(2018)[0].urls[-1]
[BLS] = RATE.downloads(2018)[0].urls
GROWTH = "SELECT rate FROM national.growth WHERE vintage = {}"
FAILED = "SELECT check_name, detail FROM meta.checks WHERE NOT passed AND subject = 'rate'"


def stored(world):
    """Every byte that a later command reads."""
    home = world.home
    paths = [home.warehouse, *home.partitions.rglob("*.*"), *home.archive.glob("vintages/*/*.json")]
    return {path: path.read_bytes() for path in paths}


@pytest.fixture
def agencies(world):
    server = Agencies()
    server.files[ZIP] = zipped({MEMBER: jobs_text()})
    yield server
    server.stop()


def test_with_no_network_a_run_says_one_thing_and_changes_nothing(published, monkeypatch):
    monkeypatch.setattr(transfer.time, "sleep", lambda _: pytest.fail("a retry was waited for"))
    before = stored(published)
    with pytest.raises(TieboutError, match=r"LOOPBACK_ONLY.*--vintage 2018 --offline"):
        published.run(mirror=None)
    with socket.socket() as unanswered:
        unanswered.bind(("127.0.0.1", 0))
        address = f"http://127.0.0.1:{unanswered.getsockname()[1]}/"
        published.configure(f'[download.addresses]\n"https://" = "{address}"\n')
        with pytest.raises(TieboutError, match=r"ConnectionError.*--offline"):
            published.run(mirror=None)
    assert (published.said, stored(published)) == ([], before)


def test_a_download_keeps_the_sources_that_have_no_address(published, agencies):
    published.configure(agencies.settings() + "[download.sources]\nrate = []\n")
    published.run(mirror=None)
    assert published.rows(GROWTH.format(2018)) == [(0.02,)]
    assert not any("Warning" in line for line in published.said)


def test_a_file_that_leaves_the_mirror_stays_in_the_vintage_until_its_loss_is_allowed(published):
    (published.mirror / "rate.csv").unlink()
    assert not published.run().built
    assert "the mirror lacks rate.csv" in dict(published.rows(FAILED))["freshness"]
    assert published.said[-1].startswith("Warning") and "rate" in published.said[-1]
    published.run(allow_loss=True)
    assert (published.rows(GROWTH.format(2018)), published.rows(FAILED)) == ([(0.01,)], [])


@pytest.mark.parametrize(
    ("dropped", "message"),
    [
        ((",2010,", ",2011,"), "the years 2010-2011"),
        (("07000,",), "the places 07000; 9 of its 18 rows"),
        (("07000,2012,",), "07000 in 2012"),
    ],
    ids=["years", "places", "rows"],
)
def test_a_rebuild_that_loses_history_is_blocked(published, dropped, message):
    before = stored(published)
    lines = [line for line in jobs_text().splitlines() if not any(part in line for part in dropped)]
    published.release("\n".join(lines))
    with pytest.raises(LossError, match=rf"history\.region, 2018: {message}(?s:.*) are jobs.*--allow-loss"):
        published.run()
    assert stored(published) == before


def test_a_loss_that_is_asked_for_is_published(published):
    published.release(jobs_text(places=["03000"]))
    published.run(allow_loss=True)
    assert published.rows("SELECT DISTINCT fips FROM history.region") == [("03000",)]


def test_other_code_may_drop_rows_of_the_same_files(published, monkeypatch):
    from toy.pipeline import steps

    read = steps.jobs_in
    monkeypatch.setattr(steps, "jobs_in", lambda *given: read(*given).filter(year=2018))
    [manifest] = published.home.partitions.glob("state_history/*/manifest.json")
    manifest.write_text(json.dumps(json.loads(manifest.read_text()) | {"fingerprint": "of other code"}))
    published.run()
    assert published.rows("SELECT count(*) FROM history.region") == [(2,)]


def test_an_unreadable_optional_file_gives_way_to_its_default_and_nobody_can_miss_it(world):
    world.rate("soon")
    outcome = world.run()
    assert world.rows(GROWTH.format(2018)) == [(0.01,)]
    for told in (dict(world.rows(FAILED))["readable"], world.said[-1], "".join(outcome.warnings)):
        assert "rate.csv, line 2, column rate: 'soon'" in told and "growth is 1% a year" in told
    world.rate(0.05)
    world.run()
    assert (world.rows(GROWTH.format(2018)), world.rows(FAILED)) == ([(0.05,)], [])


@pytest.mark.parametrize("vintages", [[2018, 2019], [2019, 2018]])
def test_an_unreadable_optional_file_gives_way_to_the_last_good_copy_of_any_vintage(published, vintages):
    (published.mirror / "rate.csv").write_text("year,rate\n")  # trips the step, which names no file
    with pytest.raises(IndexError):
        published.run()
    published.rate("soon")
    published.run(vintages)
    assert published.rows("SELECT DISTINCT rate FROM national.growth") == [(0.02,)]
    assert "the earlier copy is used" in published.said[-1]


@pytest.mark.parametrize("fault", ["unreadable", "gone"])
def test_a_strict_run_stops_where_another_warns(published, fault):
    before = stored(published)
    published.configure("[refresh]\nstrict = true\n")
    published.rate("soon") if fault == "unreadable" else (published.mirror / "rate.csv").unlink()
    with pytest.raises(TieboutError, match=r"rate\.csv"):
        published.run()
    assert stored(published) == before


def test_a_damaged_zip_stops_a_run_unless_it_is_known_to_be_optional(world):
    (world.mirror / "rate.csv").rename(world.mirror / "rate.zip")
    world.run()
    assert "rate.zip: is not a whole zip" in dict(world.rows(FAILED))["readable"]
    (world.mirror / "rate.zip").rename(world.mirror / "newest-tables.zip")
    with pytest.raises(InputError, match=r"newest-tables\.zip"):
        world.run()


def test_a_file_that_was_refused_is_parsed_again_without_a_step(world):
    source = Source("table", "a table", r"rate\.csv", lambda _: [], "none", lambda file: float(file.read()))
    first = Supplier(world.home, world.mirror)
    [file] = first.files(source, 2018)
    first.set_aside(source, 2018, {file: InputError(file, None, "is no number")})
    assert Supplier(world.home, world.mirror).files(source, 2018) == []
    (world.mirror / "rate.csv").write_text("5")
    assert len(Supplier(world.home, world.mirror).files(source, 2018)) == 1
