-- Jobs by industry beside the nation's. With no area: the history of every state and county. With one: its regions' history and forecast.
CREATE MACRO industry_jobs(of_vintage, years, of_area := NULL, of_scenario := 'baseline') AS TABLE
WITH past AS (
    FROM analysis.history_industry WHERE vintage = of_vintage AND list_contains(years, year)
),
cells AS (
    SELECT fips AS region, place_name AS region_name, year, industry, jobs, kind = 'state' AS in_nation
    FROM past
    WHERE of_area IS NULL
    UNION ALL
    SELECT region, p.name, past.year, past.industry, sum(past.jobs), true
    FROM past
    JOIN forecast.member USING (vintage, fips)
    JOIN forecast.place p USING (vintage, area, region)
    WHERE area = of_area
    GROUP BY ALL
    UNION ALL
    SELECT region, region_name, year, industry, jobs, true
    FROM analysis.industry
    WHERE vintage = of_vintage AND area = of_area AND scenario = of_scenario
        AND year > vintage AND list_contains(years, year)
)
SELECT
    region, region_name, year, industry, n.industry_name, jobs,
    sum(jobs) FILTER (in_nation) OVER (PARTITION BY year, industry) AS national_jobs
FROM cells
JOIN (FROM names.industry WHERE vintage = of_vintage) n USING (industry);
