-- Years up to $last move to the 1987 SIC by national coefficients. A line without any stays as it is.
SELECT
    fips,
    coalesce(sic1987, sic) AS sic,
    year,
    sum(value * coalesce(weight, 1)) AS value
FROM lines LEFT JOIN coefficients ON sic = sic1972 AND year <= $last
GROUP BY ALL
ORDER BY ALL
