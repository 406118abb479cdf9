-- Social services (83) were first counted in 1975. Before then they are a share of education (82).
WITH moved AS (
    SELECT fips, year, $share * sum(value) FILTER (sic = '82') AS amount
    FROM lines
    WHERE year < 1975
    GROUP BY fips, year
    HAVING sum(value) FILTER (sic = '83') = 0
)

SELECT
    fips,
    sic,
    year,
    value + coalesce(CASE sic WHEN '82' THEN -amount WHEN '83' THEN amount END, 0) AS value
FROM lines LEFT JOIN moved USING (fips, year)
ORDER BY ALL
