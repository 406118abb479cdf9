CREATE VIEW forecast.growth AS SELECT *, doubled(jobs) AS twice FROM forecast.latest
