-- A scenario's effects summed over its years, and discounted to the vintage year at a real rate. Money is in vintage-year dollars.
CREATE MACRO cumulative_effects(of_vintage, of_scenario, of_area := NULL, rate := 0.03, through := NULL) AS TABLE
SELECT
    region,
    p.name AS region_name,
    sum(i.jobs) AS job_years,
    sum(i.real_gdp) AS real_gdp,
    sum(i.real_disposable_income) AS real_disposable_income,
    present_value(i.real_gdp, i.year, vintage, rate) AS real_gdp_present_value,
    present_value(i.real_disposable_income, i.year, vintage, rate) AS real_disposable_income_present_value
FROM forecast.impact i
JOIN forecast.place p USING (vintage, area, region)
-- forecast.impact was stored by one run, so it stays true of a stale scenario.
WHERE area = area_of(of_vintage, of_scenario, the_area := of_area, stale_allowed := true)
    AND vintage = of_vintage AND i.scenario = of_scenario AND i.year <= coalesce(through, i.year)
GROUP BY region, p.name;
