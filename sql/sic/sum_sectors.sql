-- Rows of history.industry, summed to the model's sectors.
SELECT fips, year, sector, sum(jobs) AS jobs, sum(earnings) AS earnings
FROM history JOIN sectors USING (industry)
GROUP BY ALL
ORDER BY ALL
