-- Any area's forecast by industry, rolled up to states.
-- Other columns as in analysis.state_effect, analysis.industry.
CREATE VIEW analysis.state_industry AS
SELECT
    vintage, area, f.scenario, m.code AS region, m.name AS region_name, f.year,
    f.industry, f.industry_name, f.sector, f.sector_name,
    sum(COLUMNS(['jobs', 'output', 'value_added', 'compensation', 'wages', 'earnings', 'real_output', 'real_value_added']))
FROM analysis.industry f
JOIN analysis.state_member m USING (vintage, area, region)
GROUP BY ALL;
