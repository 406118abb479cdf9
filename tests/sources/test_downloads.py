import csv
import logging
import random
import re
import socket

import pytest
from agencies import Agencies
from toy.pipeline.steps import COUNTY_JOBS, JOBS, RATE
from toy_world import MEMBER, built, jobs_text, zipped

from tiebout.pipeline.engine.errors import TieboutError
from tiebout.pipeline.engine.source import Source, fixed
from tiebout.pipeline.sources.acquisition import transfer
from tiebout.pipeline.sources.acquisition.archive import Supplier
from tiebout.pipeline.sources.acquisition.pins import pinned_vintages, read_pin
from tiebout.pipeline.sources.cbo.outlook import OUTLOOK
from tiebout.pipeline.sources.census.group_quarters import GROUP_QUARTERS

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


EDITIONS = [f"https://www2.census.gov/{year}/people{year}.csv" for year in (2025, 2024)]
PEOPLE = Source("people", "people", r"people\d{4}\.csv", fixed(*EDITIONS))


@pytest.mark.parametrize("status", [403, 503])
def test_a_refusal_never_selects_an_older_release_in_silence(world, agencies, status):
    newest, older = EDITIONS
    agencies.files[older] = b"older"
    assert fetch(world, PEOPLE) == [b"older"]
    assert not read_pin(world.home, 2018, "people").problems  # the newest is not published yet
    agencies.files[newest] = b"newest"
    agencies.faults[newest] += [(status, {}, b"")] * (1 if status == 403 else 3)
    assert fetch(world, PEOPLE) == [b"older"]
    assert re.search(rf"people2025.*{status}.*people2024.*older release", world.said[-1])
    assert fetch(world, PEOPLE) == [b"newest"]
    agencies.faults[newest] += [(status, {}, b"")] * 3
    assert fetch(world, PEOPLE, 2019) == [b"newest"]
    assert "kept the earlier copy" in world.said[-1]


def test_cbo_s_other_address_stands_in_without_a_warning(world, agencies):
    site, repository = OUTLOOK.downloads(2018)[0].urls
    agencies.faults[site].append((403, {}, b""))
    agencies.files[repository] = b"date,variable,value\n"
    assert fetch(world, OUTLOOK) == [agencies.files[repository]]
    assert not read_pin(world.home, 2018, OUTLOOK.name).problems


def test_the_census_key_is_asked_for_and_then_sent_to_that_api_alone(world, agencies, monkeypatch):
    [address] = GROUP_QUARTERS.downloads(2018)[0].urls
    monkeypatch.delenv("CENSUS_API_KEY", raising=False)
    agencies.faults[address].append((200, {"X-DataWebAPI-KeyError": 1}, b"<html>"))
    assert fetch(world, GROUP_QUARTERS) == []
    assert "set CENSUS_API_KEY" in world.said[-1]
    monkeypatch.setenv("CENSUS_API_KEY", "s3cr3t")
    agencies.files[f"{address}&key=s3cr3t"] = b"[]"
    assert fetch(world, GROUP_QUARTERS) == [b"[]"]
    assert fetch(world, COUNTY_JOBS) == [LARGE]
    assert "s3cr3t" not in f"{world.said} {read_pin(world.home, 2018, GROUP_QUARTERS.name)}"


@pytest.mark.parametrize(
    ("source", "address", "name"),
    [
        (GROUP_QUARTERS, "https://example.invalid/pl?get=P5", "pl2020_P5_county.json"),
        (RATE, "https://example.invalid/export?id=7", "rate.csv"),
        (PEOPLE, "https://example.invalid/people2019.csv", "people2019.csv"),
        (PEOPLE, "https://example.invalid/export#people2021.csv", "people2021.csv"),
    ],
)
def test_an_address_in_the_settings_keeps_the_files_name(world, agencies, source, address, name):
    world.configure(agencies.settings() + f'[download.sources]\n{source.name} = ["{address}"]\n')
    agencies.files[address.partition("#")[0]] = b"content"
    assert [file.name for file in Supplier(world.home, download=True).files(source, 2018)] == [name]


def test_files_fetched_by_hand_join_a_download_only_when_that_is_asked(world, agencies, command):
    (world.mirror / "bea/JOBS.zip").unlink()
    world.rate(0.05)
    assert "No file for state jobs" in command("run", "--vintage", 2018, "--mirror", world.mirror)[0]
    assert agencies.log == []
    assert command("run", "--vintage", 2018, "--mirror", world.mirror, "--download")[0] == 0
    assert world.rows("SELECT file FROM meta.inputs") == [(f"{ZIP}/{MEMBER}",), ("rate.csv",)]
    assert world.rows("SELECT rate FROM national.growth") == [(0.05,)]
    assert agencies.statuses(BLS) == agencies.statuses(COUNTY) == []
    world.configure(agencies.settings().replace("attempts", "with_mirror = true\nattempts"))
    assert not world.run().built
    assert agencies.statuses(ZIP) == [200, 304]


def test_fetching_lists_every_problem_with_sizes_and_spares_the_run_its_downloads(world, agencies, command):
    agencies.faults[BLS].append((403, {}, b""))
    agencies.files[ZIP] = GOOD[:-30]
    status, out, errors = command("sources", "--fetch", "--vintage", 2018)
    rows = {row["source"]: row for row in csv.DictReader(out.splitlines())}
    assert (status, rows["county_jobs"]["megabytes"], rows["county_jobs"]["problems"]) == (1, "0.8", "")
    assert "403" in rows["rate"]["problems"] and "whole zip" in rows["jobs"]["problems"]
    assert "3 sources, 0.8 MB, 2 problems" in errors
    assert pinned_vintages(world.home) == []
    fetch(world, COUNTY_JOBS)
    assert agencies.statuses(COUNTY) == [200, 304]
