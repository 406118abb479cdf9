-- forecast.occupation with the names of regions and occupations.
-- Other columns as in forecast.occupation, names.occupation, analysis.region.
CREATE VIEW analysis.occupation AS
SELECT vintage, area, f.scenario, region, p.name AS region_name, f.year, occupation, n.occupation_name, f.jobs, f.wage_rate
FROM forecast.occupation f
JOIN forecast.place p USING (vintage, area, region)
JOIN names.occupation n USING (vintage, occupation);
