-- Each region's growth between two years of history or forecast, for the variables of analysis.timeline.
CREATE MACRO growth(of_vintage, from_year, to_year, of_area := NULL, of_scenario := 'baseline') AS TABLE
WITH long AS (
    UNPIVOT (
        FROM analysis.timeline
        WHERE area = area_of(of_vintage, of_scenario, the_area := of_area)
            AND vintage = of_vintage AND scenario = of_scenario AND year IN (from_year, to_year)
    )
    ON jobs, population, personal_income, disposable_income, wages, gdp
    INTO NAME variable VALUE value
)
SELECT
    region, a.region_name, variable, a.value AS first_value, b.value AS last_value,
    b.value - a.value AS change,
    percent_change(a.value, b.value) AS percent,
    annual_growth(a.value, b.value, to_year - from_year) AS percent_a_year
FROM long a
JOIN long b USING (region, variable)
WHERE a.year = from_year AND b.year = to_year;
