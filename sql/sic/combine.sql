-- The lines of the 1987 SIC, summed to the sectors of one scheme, with a column for each measure.
SELECT
    fips,
    year,
    sector,
    sum(value) FILTER (measure = 'jobs') AS jobs,
    sum(value) FILTER (measure = 'wage_salary_jobs') AS wage_salary_jobs,
    sum(value) FILTER (measure = 'wages') AS wages,
    sum(value) FILTER (measure = 'compensation') AS compensation,
    sum(value) FILTER (measure = 'earnings') AS earnings,
    sum(value) FILTER (measure = 'value_added') AS value_added
FROM lines JOIN scheme USING (sic)
GROUP BY ALL
ORDER BY ALL
