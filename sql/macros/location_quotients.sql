-- Each industry's share of a place's jobs over its share of the nation's. Places are as in industry_jobs.
CREATE MACRO location_quotients(of_vintage, in_year, of_area := NULL, of_scenario := 'baseline') AS TABLE
WITH cells AS (FROM industry_jobs(of_vintage, [in_year], of_area := of_area, of_scenario := of_scenario))
SELECT
    region, region_name, industry, industry_name, jobs,
    (jobs / nullif(sum(jobs) OVER (PARTITION BY region), 0))
        / nullif(national_jobs / sum(national_jobs) OVER (PARTITION BY region), 0) AS location_quotient
FROM cells;
