-- Each scenario less its own baseline, by industry.
-- Other columns as in analysis.industry.
-- baseline_jobs: Jobs in the baseline (jobs)
-- jobs: Change from the baseline in jobs (jobs)
-- jobs_percent: Change from the baseline in jobs; null where it has none (percent)
-- real_output: Change from the baseline in gross output (vintage-year dollars)
-- real_output_percent: Change from the baseline in real gross output; null where it has none (percent)
-- real_value_added: Change from the baseline in value added (vintage-year dollars)
-- output: Change from the baseline in gross output (dollars)
-- value_added: Change from the baseline in value added (dollars)
-- compensation: Change from the baseline in wages, salaries and their supplements (dollars)
-- earnings: Change from the baseline in compensation and proprietors' income (dollars)
CREATE VIEW analysis.industry_effect AS
SELECT
    vintage, area, scenario, region, a.region_name, year, industry, a.industry_name, a.sector, a.sector_name,
    b.jobs AS baseline_jobs,
    a.jobs - b.jobs AS jobs,
    percent_change(b.jobs, a.jobs) AS jobs_percent,
    a.real_output - b.real_output AS real_output,
    percent_change(b.real_output, a.real_output) AS real_output_percent,
    a.real_value_added - b.real_value_added AS real_value_added,
    a.output - b.output AS output,
    a.value_added - b.value_added AS value_added,
    a.compensation - b.compensation AS compensation,
    a.earnings - b.earnings AS earnings
FROM analysis.industry a
JOIN analysis.current_scenario s USING (vintage, area, scenario)
JOIN (SELECT * RENAME (scenario AS compared_with) FROM forecast.industry) b
    USING (vintage, area, compared_with, region, year, industry);
