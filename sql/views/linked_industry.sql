-- State history from 1969, with the SIC years of value added linked to the NAICS level of 1997.
-- Other columns as in history.industry.
-- value_added: Gross domestic product; before 1997, times the industry's factor in sic.link (dollars)
CREATE VIEW analysis.linked_industry AS
SELECT
    h.vintage,
    h.fips,
    h.year,
    h.industry,
    h.jobs,
    h.earnings,
    h.value_added * CASE WHEN h.year < l.year THEN coalesce(l.factor, 1) ELSE 1 END AS value_added
FROM history.industry h
LEFT JOIN sic.link l
    ON l.vintage = h.vintage AND l.fips = h.fips AND l.industry = h.industry AND l.measure = 'value_added'
WHERE h.fips LIKE '__000';
