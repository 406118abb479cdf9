-- SIC lines to model industries. Each line's weights sum to one, so every total is kept.
SELECT lines.fips, industry, lines.year, sum(value * weight) AS value
FROM lines JOIN weights USING (fips, sic)
GROUP BY ALL
ORDER BY ALL
