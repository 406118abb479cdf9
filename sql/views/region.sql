-- forecast.region with the names of regions.
-- Other columns as in forecast.region.
-- region_name: The region's name
CREATE VIEW analysis.region AS
SELECT vintage, area, f.scenario, region, p.name AS region_name, f.* EXCLUDE (vintage, area, scenario, region)
FROM forecast.region f
JOIN forecast.place p USING (vintage, area, region);
