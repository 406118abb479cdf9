import logging
import random
import socket

import pytest
from agencies import Agencies
from toy.pipeline.steps import COUNTY_JOBS, JOBS, RATE
from toy_world import MEMBER, built, jobs_text, zipped

from tiebout.pipeline.engine.errors import TieboutError
from tiebout.pipeline.sources.acquisition import transfer
from tiebout.pipeline.sources.acquisition.archive import Supplier
from tiebout.pipeline.sources.acquisition.pins import read_pin

OLD_ZIP, ZIP = JOBS.downloads(2018)[0].urls
[COUNTY] = COUNTY_JOBS.downloads(2018)[0].urls
[BLS] = RATE.downloads(2018)[0].urls
GOOD = zipped({MEMBER: jobs_text()})
LARGE = random.Random(1).randbytes(400_000).hex().encode()


@pytest.fixture
def agencies(world):
    server = Agencies()
    server.files.update({ZIP: GOOD, BLS: b"year,rate\n2018,0.02\n", COUNTY: LARGE})
    world.configure(server.settings())
    yield server
    server.stop()


def fetch(world, source, vintage=2018):
    supplier = Supplier(world.home, download=True, say=world.said.append)
    return [file.read() for file in supplier.files(source, vintage)]


def test_a_run_downloads_what_it_needs_and_then_only_what_changed(world, agencies, first_run):
    world.run(mirror=None)
    assert world.tables()["forecast.region"] == first_run.tables()["forecast.region"]
    assert world.rows("SELECT file FROM meta.inputs") == [(f"{ZIP}/{MEMBER}",), (BLS,)]
    assert agencies.statuses(COUNTY) == []
    agencies.files[BLS] = b"year,rate\n2018,0.03\n"
    assert built(world.run(mirror=None)) == ["forecast", "growth", "impact"]
    assert agencies.statuses(ZIP) == [200, 304]
    asked = len(agencies.log)
    world.simulate(plant=1)
    assert len(agencies.log) == asked


def test_an_unchanged_file_without_validators_is_known_by_its_hash(world, agencies):
    agencies.etags = False
    fetch(world, JOBS)
    fetch(world, JOBS)
    assert agencies.statuses(ZIP) == [200, 200]
    assert sum(line.startswith("Downloaded") for line in world.said) == 1


def damaged(content):
    at = content.index(MEMBER.encode()) + len(MEMBER) + 20
    return content[:at] + bytes([content[at] ^ 1]) + content[at + 1 :]


@pytest.mark.parametrize(
    ("body", "message"),
    [
        (b"\n<!DOCTYPE html><html>Maintenance</html>", "a web page"),
        (b"", "an empty file"),
        (b'{"BEAAPI": {"Error": {"APIErrorCode": "7"}}}', "an API error"),
        (GOOD[:-30], "other than a whole zip"),
        (damaged(GOOD), "arrived damaged"),
        (zipped({"EMPLOYMENT__ALL_AREAS_2010_2019.csv": "x"}), r"but EMPLOYMENT__ALL.*\[renames\]"),
    ],
    ids=["html", "empty", "api error", "cut zip", "bad checksum", "renamed member"],
)
def test_a_bad_download_is_named_and_never_replaces_a_good_one(world, agencies, body, message):
    agencies.files[ZIP] = body
    with pytest.raises(TieboutError, match=rf"JOBS\.zip.*{message}"):
        fetch(world, JOBS)
    agencies.files[ZIP] = GOOD
    fetch(world, JOBS)
    agencies.files[ZIP] = body
    assert fetch(world, JOBS) == fetch(world, JOBS, 2019) == [jobs_text().encode()]
    assert "kept the earlier copy" in world.said[-1]
    assert read_pin(world.home, 2018, "jobs").problems


def test_a_download_that_does_not_parse_leaves_the_vintage_on_its_good_files(published, agencies):
    agencies.files[ZIP] = zipped({MEMBER: jobs_text()[:-7]})
    with pytest.raises(TieboutError, match="cut short"):
        published.run(mirror=None)
    assert not published.run(mirror=None, offline=True).published


def test_a_renamed_zip_or_member_is_followed(world, agencies):
    agencies.files[ZIP] = zipped({"2026/EMPLOYMENT__ALL_AREAS_2010_2019.csv": jobs_text()})
    world.configure(agencies.settings() + '[renames]\n"EMPLOYMENT__" = "JOBS__"\n')
    assert fetch(world, JOBS) == [jobs_text().encode()]
    assert agencies.statuses(OLD_ZIP) == [200]


def test_bls_wants_a_contact_address(world, agencies):
    world.configure(agencies.settings(contact=None))
    assert fetch(world, RATE) == []
    assert "TIEBOUT_CONTACT" in world.said[-1]
    world.configure(agencies.settings())
    assert fetch(world, RATE) == [agencies.files[BLS]]
    assert agencies.statuses(BLS) == [403, 200]


def test_retry_after_is_obeyed_and_a_lock_out_is_not_sat_through(world, agencies, monkeypatch):
    waits = []
    monkeypatch.setattr(transfer.time, "sleep", waits.append)
    agencies.faults[COUNTY] += [(429, {"Retry-After": 7}, b""), (503, {}, b"")]
    assert fetch(world, COUNTY_JOBS) == [LARGE]
    assert [wait for wait in waits if wait] == [7]
    agencies.faults[OLD_ZIP] += [(429, {"Retry-After": "Fri, 01 Jan 2100 00:00:00 GMT"}, b"")]
    with pytest.raises(TieboutError, match="asked for a pause"):
        fetch(world, JOBS)
    assert agencies.statuses(ZIP) == []


def test_a_cut_connection_resumes_where_it_stopped(world, agencies):
    agencies.faults[COUNTY] += ["cut"] * 3
    assert fetch(world, COUNTY_JOBS) == [LARGE]
    assert agencies.statuses(COUNTY) == [200, 206, 206, 206]
    assert agencies.log[-1][2] < len(LARGE) / 3


def test_a_cut_connection_starts_again_when_halves_might_not_match(world, agencies):
    agencies.etags = False
    agencies.faults[COUNTY] += ["cut"] * 4
    with pytest.raises(TieboutError, match="after 3 attempts"):
        fetch(world, COUNTY_JOBS)
    assert fetch(world, COUNTY_JOBS) == [LARGE]
    assert set(agencies.statuses(COUNTY)) == {200}


def test_an_oversized_download_is_refused(world, agencies):
    world.configure(agencies.settings() + "[limits]\nfile_bytes = 1000\n")
    with pytest.raises(TieboutError, match="limit of 1,000 bytes"):
        fetch(world, COUNTY_JOBS)


@pytest.mark.parametrize("written", ["${CENSUS_API_KEY}", "s3cr3t"])
def test_keys_reach_the_server_and_nothing_else(world, agencies, monkeypatch, caplog, written):
    caplog.set_level(logging.DEBUG)
    monkeypatch.setenv("CENSUS_API_KEY", "s3cr3t")
    moved = "https://api.census.gov/data/2018/county.csv?for=county:*&key=s3cr3t"
    configured = moved.replace("2018", "{vintage}").replace("s3cr3t", written)
    world.configure(agencies.settings() + f'[download.sources]\ncounty_jobs = ["{configured}"]\n')
    agencies.files[moved] = jobs_text(10, ["03001"]).encode()
    agencies.faults[moved] += ["cut"] * 3
    agencies.etags = False
    with pytest.raises(TieboutError, match="key=REDACTED") as failure:
        fetch(world, COUNTY_JOBS)
    if written == "s3cr3t":
        world.run(mirror=None, county_history=True)
        assert "key=REDACTED" in str(world.rows("FROM meta.inputs"))
    assert fetch(world, COUNTY_JOBS) == [agencies.files[moved]]
    assert "s3cr3t" not in f"{failure.value} {world.said} {caplog.text}"
    files = [path for path in world.home.root.rglob("*") if path.is_file() and path.name != "tiebout.toml"]
    assert [path for path in files if b"s3cr3t" in path.read_bytes()] == []


def test_the_suite_cannot_reach_an_agency(world, monkeypatch):
    monkeypatch.setattr(socket, "getaddrinfo", lambda *_, **__: pytest.fail("a name was looked up"))
    with pytest.raises(TieboutError, match="TIEBOUT_LOOPBACK_ONLY"):
        fetch(world, JOBS)
