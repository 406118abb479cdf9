-- history.industry with the names of places and industries. Filter on kind before a sum.
-- Other columns as in history.industry, history.place, names.industry.
-- place_name: The place's name, with a county's state
CREATE VIEW analysis.history_industry AS
SELECT
    vintage,
    fips,
    CASE p.kind WHEN 'state' THEN p.name ELSE p.name || ', ' || p.postal END AS place_name,
    p.kind,
    p.postal,
    h.year,
    industry,
    n.industry_name,
    n.sector,
    n.sector_name,
    h.* EXCLUDE (vintage, fips, year, industry)
FROM history.industry h
JOIN history.place p USING (vintage, fips)
JOIN names.industry n USING (vintage, industry);
