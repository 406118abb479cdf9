"""Fault drills on the toy pipeline, for the tests and benchmarks/full_disk.py."""

from toy_world import jobs_text

LEVELS = """
    SELECT jobs - 8 FROM history.region WHERE fips = '03000' AND year = 2018
    UNION SELECT jobs - 8 - if(scenario = 'plant', 5, 0)
        FROM forecast.region WHERE fips = '03000' AND year = 2018
"""
MISCOUNTED = """
    SELECT table_name FROM meta.partitions GROUP BY ALL HAVING sum(row_count) != CASE table_name
        WHEN 'history.region' THEN (SELECT count(*) FROM history.region)
        WHEN 'forecast.region' THEN (SELECT count(*) FROM forecast.region)
        WHEN 'forecast.impact' THEN (SELECT count(*) FROM forecast.impact) END
"""


def published_level(world):
    """The one release that history, the baseline and the scenario `plant` all come from."""
    [(level,)] = world.rows(LEVELS)
    assert world.rows(MISCOUNTED) == []
    assert world.rows("SELECT count(DISTINCT scenario), bool_or(stale) FROM meta.partitions") == [(2, False)]
    return level


def kill_run(world, level, wait):
    """Release new files and kill their run once `wait(run)` returns. Says whether they were published."""
    before = published_level(world)
    world.release(jobs_text(level))
    run = world.start_run()
    wait(run)
    run.kill()
    run.communicate()
    after = published_level(world)
    assert after in (before, level)
    world.run()
    assert published_level(world) == level
    return after == level
