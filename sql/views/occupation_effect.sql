-- Each scenario less its own baseline, by occupation.
-- Other columns as in analysis.occupation, analysis.industry_effect.
-- jobs: Change from the baseline in jobs (jobs)
-- wage_rate_percent: Change from the baseline in the yearly wage (percent)
CREATE VIEW analysis.occupation_effect AS
SELECT
    vintage, area, scenario, region, a.region_name, year, occupation, a.occupation_name,
    b.jobs AS baseline_jobs,
    a.jobs - b.jobs AS jobs,
    percent_change(b.jobs, a.jobs) AS jobs_percent,
    percent_change(b.wage_rate, a.wage_rate) AS wage_rate_percent
FROM analysis.occupation a
JOIN analysis.current_scenario s USING (vintage, area, scenario)
JOIN (SELECT * RENAME (scenario AS compared_with) FROM forecast.occupation) b
    USING (vintage, area, compared_with, region, year, occupation);
