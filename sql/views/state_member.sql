-- The state that each region rolls up to. States that share a region cannot be told apart, so they roll up together.
-- Other columns as in forecast.place.
-- code: The state's FIPS code, or the codes of joined states with + between them
-- name: The state's name, or the names of joined states
CREATE VIEW analysis.state_member AS
WITH RECURSIVE touched AS (
    SELECT DISTINCT vintage, area, region, state FROM forecast.member
),
neighbours AS (
    SELECT DISTINCT vintage, area, a.state, b.state AS other
    FROM touched a
    JOIN touched b USING (vintage, area, region)
),
reached AS (
    FROM touched
    UNION
    SELECT vintage, area, r.region, n.other
    FROM reached r
    JOIN neighbours n USING (vintage, area, state)
)
SELECT
    r.vintage, r.area, r.region,
    string_agg(p.fips, '+' ORDER BY p.fips) AS code,
    string_agg(p.name, ' + ' ORDER BY p.fips) AS name
FROM reached r
JOIN history.place p ON p.vintage = r.vintage AND p.fips = r.state
GROUP BY ALL;
