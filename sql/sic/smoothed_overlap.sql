-- The 3% rule (SMUTH), which gives the last year of an old SIC on the new basis too.
-- A line whose ratio of that year to the next is further than the threshold from its family's
-- takes the family's ratio. The family is then scaled back to its total (OLDSUM / PRELSUM).
WITH both_years AS (
    SELECT
        fips,
        sic,
        family,
        coalesce(sum(value) FILTER (year = $last), 0) AS old,
        coalesce(sum(value) FILTER (year = $last + 1), 0) AS following
    FROM lines JOIN families USING (sic)
    GROUP BY fips, sic, family
),

compared AS (
    SELECT *, sum(old) OVER kin / sum(following) OVER kin AS family_ratio
    FROM both_years
    WINDOW kin AS (PARTITION BY fips, family)
    -- Ratios say nothing of a family that is missing in either year, or that made a loss.
    QUALIFY sum(old) OVER kin > 0 AND sum(following) OVER kin > 0 AND min(least(old, following)) OVER kin >= 0
),

preliminary AS (
    SELECT
        *,
        CASE
            WHEN following > 0 AND abs(old / following - family_ratio) > $threshold THEN following * family_ratio
            ELSE old
        END AS adjusted
    FROM compared
)

SELECT fips, sic, family, old, adjusted * sum(old) OVER kin / sum(adjusted) OVER kin AS new
FROM preliminary
WINDOW kin AS (PARTITION BY fips, family)
ORDER BY fips, sic
