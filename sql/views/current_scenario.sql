-- forecast.scenario less the stale ones, whose baseline or data was rebuilt after them. Every comparison reads this.
-- Other columns as in forecast.scenario.
CREATE VIEW analysis.current_scenario AS
FROM forecast.scenario
ANTI JOIN (FROM meta.partitions WHERE stale AND table_name = 'forecast.scenario') USING (vintage, area, scenario);
