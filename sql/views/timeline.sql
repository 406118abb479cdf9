-- History, then each scenario's forecast, as one series for every region of an area.
-- Other columns as in analysis.region.
-- period: history up to the vintage year, forecast after it
CREATE VIEW analysis.timeline AS
SELECT
    vintage, area, s.scenario, region, p.name AS region_name, h.year, 'history' AS period,
    sum(h.jobs) AS jobs,
    sum(h.population) AS population,
    sum(h.personal_income) AS personal_income,
    sum(h.disposable_income) AS disposable_income,
    sum(h.wages) AS wages,
    sum(h.gdp) AS gdp
FROM history.region h
JOIN forecast.member m USING (vintage, fips)
JOIN forecast.place p USING (vintage, area, region)
JOIN analysis.current_scenario s USING (vintage, area)
GROUP BY ALL
UNION ALL
SELECT
    vintage, area, scenario, region, region_name, year, 'forecast',
    jobs, population, personal_income, disposable_income, wages, gdp
FROM analysis.region
SEMI JOIN analysis.current_scenario USING (vintage, area, scenario)
WHERE year > vintage;
