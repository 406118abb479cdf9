"""A warehouse that was brought up to date holds what one built afresh from its ledger does."""

import pytest
from toy_world import jobs_text

from tiebout.pipeline.engine import catalog
from tiebout.pipeline.engine.runner import in_order
from tiebout.pipeline.operations.building import build
from tiebout.pipeline.warehouse import spare
from tiebout.pipeline.warehouse.ledger import read_ledger
from tiebout.pipeline.warehouse.meta import META_TABLES
from tiebout.pipeline.warehouse.publish import is_published, publish


def everything(world):
    names = {*catalog.published_tables(), *META_TABLES} - {"meta.warehouse"}
    return {name: world.rows(f"FROM {name} ORDER BY ALL") for name in names}


def add(world, name, jobs, **options):
    tasks = world.define(name, jobs)
    build(world.home, tasks)
    publish(world.home, tasks, **options)
    return tasks


@pytest.mark.parametrize("spare_from", [0, spare.SMALLEST_BYTES])
def test_adding_replacing_removing_and_going_stale(published, monkeypatch, spare_from):
    monkeypatch.setattr(spare, "SMALLEST_BYTES", spare_from)
    for jobs, name in enumerate("abcdefga", 1):
        tasks = add(published, name, jobs)
    assert is_published(published.home, tasks) and not publish(published.home, tasks)
    publish(published.home, withdraw=lambda manifest: manifest.partition.get("scenario") == "b")
    published.release(jobs_text(300))
    tasks = published.define("baseline", 0) + published.define("c", 3)
    build(published.home, tasks, published.mirror)
    publish(published.home, in_order(published.home, tasks))
    stale = published.rows("SELECT DISTINCT scenario FROM meta.partitions WHERE stale ORDER BY 1")
    assert stale == [("a",), ("d",), ("e",), ("f",), ("g",)]
    updated = everything(published)
    published.home.warehouse.unlink()
    publish(published.home)
    assert everything(published) == updated


def test_a_copy_made_ahead_is_used_only_if_nothing_was_published_since(published, tmp_path, monkeypatch):
    copies, copy = [], spare.copy_published
    monkeypatch.setattr(spare, "copy_published", lambda *arguments: copies.append(copy(*arguments)))
    with spare.CopyAhead(published.home, tmp_path / "copy") as ahead:
        add(published, "a", 1, ahead=ahead)
    assert not copies
    with spare.CopyAhead(published.home, tmp_path / "copy") as ahead:
        ahead._thread.join()
        add(published, "b", 2)
        add(published, "c", 3, ahead=ahead)
    assert len(copies) == 2 and not (tmp_path / "copy").exists()
    found = published.rows("SELECT DISTINCT scenario FROM forecast.region ORDER BY 1")
    assert found == [("a",), ("b",), ("baseline",), ("c",)]


def test_a_ledger_that_another_process_wrote_is_read_again(published):
    before = read_ledger(published.home)
    assert published.start_run(2017).wait() == 0
    assert (before.vintages(), read_ledger(published.home).vintages()) == ([2018], [2017, 2018])
