-- Each scenario beside its baseline, a row for each variable, from the name of a table shaped like analysis.region.
CREATE MACRO effects_of(levels) AS TABLE
WITH long AS NOT MATERIALIZED (
    UNPIVOT (FROM query_table(levels))
    ON COLUMNS(* EXCLUDE (vintage, area, scenario, region, region_name, year))
    INTO NAME variable VALUE value
)
SELECT
    vintage, area, scenario, a.region, a.region_name, a.year, a.variable,
    b.value AS baseline,
    a.value,
    a.value - b.value AS effect,
    percent_change(b.value, a.value) AS percent
FROM long a
JOIN analysis.current_scenario s USING (vintage, area, scenario)
JOIN (SELECT * RENAME (scenario AS compared_with) FROM long) b
    USING (vintage, area, compared_with, region, year, variable);
