-- Job growth between two years, split into the nation's growth, the industry's growth beyond it, and the place's own. Places are as in industry_jobs.
CREATE MACRO shift_share(of_vintage, from_year, to_year, of_area := NULL, of_scenario := 'baseline') AS TABLE
WITH cells AS (
    FROM industry_jobs(of_vintage, [from_year, to_year], of_area := of_area, of_scenario := of_scenario)
),
rates AS (
    SELECT
        region, a.region_name, industry, a.industry_name, a.jobs AS first_jobs, b.jobs AS last_jobs,
        sum(b.national_jobs) OVER (PARTITION BY region) / sum(a.national_jobs) OVER (PARTITION BY region) AS nation,
        coalesce(b.national_jobs / nullif(a.national_jobs, 0), 1) AS own_industry
    FROM cells a
    JOIN cells b USING (region, industry)
    WHERE a.year = from_year AND b.year = to_year
)
SELECT
    * EXCLUDE (nation, own_industry),
    last_jobs - first_jobs AS change,
    first_jobs * (nation - 1) AS national_growth,
    first_jobs * (own_industry - nation) AS industry_mix,
    last_jobs - first_jobs * own_industry AS competitive
FROM rates;
