-- Coefficients from the old SIC to the 1987 SIC, given the nation's overlap year.
-- A line that shrank keeps its ratio of new to old. The rest goes to those of its family that grew.
WITH losers AS (
    SELECT sic, family, new / old AS kept FROM overlap WHERE new < old * (1 - 1e-9)
),

gainers AS (
    SELECT sic, family, (new - old) / sum(new - old) OVER (PARTITION BY family) AS share
    FROM overlap
    WHERE new > old
)

SELECT sic AS sic1972, sic AS sic1987, kept AS weight FROM losers
UNION ALL
SELECT losers.sic, gainers.sic, (1 - kept) * share FROM losers JOIN gainers USING (family)
ORDER BY ALL
