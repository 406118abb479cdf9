-- history.region with the names of places. States and counties both have rows: filter on kind before a sum.
-- Other columns as in history.region, history.place.
-- place_name: The place's name, with a county's state
CREATE VIEW analysis.history_region AS
SELECT
    vintage,
    fips,
    CASE p.kind WHEN 'state' THEN p.name ELSE p.name || ', ' || p.postal END AS place_name,
    p.kind,
    p.postal,
    h.* EXCLUDE (vintage, fips)
FROM history.region h
JOIN history.place p USING (vintage, fips);
