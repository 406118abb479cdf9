-- Ordnance (19), a line until 1974, goes back into the lines that took it over.
-- With the shares of jobs, pay moves at Ordnance's own wage rate.
SELECT
    lines.fips,
    lines.sic,
    lines.year,
    lines.value + coalesce(shares.share * ordnance.value, 0) AS value
FROM lines
LEFT JOIN shares ON shares.fips = lines.fips AND shares.sic = lines.sic
LEFT JOIN (SELECT * FROM lines WHERE sic = '19') AS ordnance
    ON ordnance.fips = lines.fips AND ordnance.year = lines.year
WHERE lines.sic <> '19'
ORDER BY ALL
