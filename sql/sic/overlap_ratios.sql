-- Years up to $last are multiplied by each line's ratio of new to old in the overlap year.
-- A line that the old SIC lacked has no ratio, and follows what the rest of its family gave up.
-- Each family is then scaled back to its total for the year.
WITH ratios AS (
    SELECT
        fips,
        sic,
        family,
        CASE WHEN old > 0 THEN new / old ELSE 1 END AS ratio,
        CASE
            WHEN old > 0 THEN 0
            ELSE coalesce(new / nullif(sum(greatest(old - new, 0)) OVER (PARTITION BY fips, family), 0), 0)
        END AS share_of_losses
    FROM overlap
),

preliminary AS (
    SELECT
        fips,
        sic,
        year,
        family,
        value,
        value * ratio + share_of_losses * sum(value * greatest(1 - ratio, 0)) OVER kin AS adjusted
    FROM lines JOIN ratios USING (fips, sic)
    WHERE year <= $last
    WINDOW kin AS (PARTITION BY fips, family, year)
),

normalized AS (
    SELECT
        fips,
        sic,
        year,
        adjusted + sum(value - adjusted) OVER kin * abs(adjusted) / nullif(sum(abs(adjusted)) OVER kin, 0) AS recoded
    FROM preliminary
    WINDOW kin AS (PARTITION BY fips, family, year)
)

SELECT fips, sic, year, coalesce(recoded, value) AS value
FROM lines LEFT JOIN normalized USING (fips, sic, year)
ORDER BY ALL
