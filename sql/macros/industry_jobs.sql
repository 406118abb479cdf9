-- Jobs by industry beside the nation's. Years of history alone cover every state and county. An area, a scenario or a forecast year gives that run's regions.
CREATE MACRO industry_jobs(of_vintage, years, of_area := NULL, of_scenario := 'baseline') AS TABLE
WITH chosen AS (
    SELECT area_of(of_vintage, of_scenario, the_area := of_area) AS area
    WHERE of_area IS NOT NULL OR of_scenario != 'baseline' OR list_max(years) > of_vintage
),
past AS (
    FROM analysis.history_industry WHERE vintage = of_vintage AND list_contains(years, year)
),
cells AS (
    SELECT fips AS region, place_name AS region_name, year, industry, jobs, kind = 'state' AS in_nation
    FROM past
    WHERE NOT EXISTS (FROM chosen)
    UNION ALL
    SELECT region, p.name, past.year, past.industry, sum(past.jobs), true
    FROM past
    JOIN forecast.member USING (vintage, fips)
    JOIN forecast.place p USING (vintage, area, region)
    WHERE area IN (FROM chosen)
    GROUP BY ALL
    UNION ALL
    SELECT region, region_name, year, industry, jobs, true
    FROM analysis.industry
    WHERE vintage = of_vintage AND area IN (FROM chosen) AND scenario = of_scenario
        AND year > vintage AND list_contains(years, year)
)
SELECT
    region, region_name, year, industry, n.industry_name, jobs,
    sum(jobs) FILTER (in_nation) OVER (PARTITION BY year, industry) AS national_jobs
FROM cells
JOIN (FROM names.industry WHERE vintage = of_vintage) n USING (industry);
