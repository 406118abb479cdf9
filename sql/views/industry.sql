-- forecast.industry with the names of regions, industries and sectors.
-- Other columns as in forecast.industry, names.industry, analysis.region.
CREATE VIEW analysis.industry AS
SELECT
    vintage,
    area,
    f.scenario,
    region,
    p.name AS region_name,
    f.year,
    industry,
    n.industry_name,
    n.sector,
    n.sector_name,
    f.* EXCLUDE (vintage, area, scenario, region, year, industry)
FROM forecast.industry f
JOIN forecast.place p USING (vintage, area, region)
JOIN names.industry n USING (vintage, industry);
