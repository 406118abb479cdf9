-- How each place's Ordnance (19) divides between fabricated metals (34) and other transportation
-- equipment (372). Each takes what it gained in 1975 beyond the growth of all manufacturing.
-- Whatever that leaves unexplained divides as the gains of all places together do.
WITH manufacturing AS (
    SELECT
        fips,
        sum(value) FILTER (year = 1975) / nullif(sum(value) FILTER (year = 1974), 0) AS growth,
        greatest(sum(value) FILTER (year = 1974 AND sic = '19'), 0) AS ordnance
    FROM lines
    WHERE sic BETWEEN '19' AND '39'
    GROUP BY fips
),

gains AS (
    SELECT
        fips,
        sic,
        ordnance,
        greatest(sum(value) FILTER (year = 1975) / nullif(growth, 0) - sum(value) FILTER (year = 1974), 0) AS gain
    FROM lines JOIN manufacturing USING (fips)
    WHERE sic IN ('34', '372')
    GROUP BY fips, sic, ordnance, growth
),

explained AS (
    SELECT
        fips,
        sic,
        ordnance,
        coalesce(gain * least(1, ordnance / nullif(sum(gain) OVER (PARTITION BY fips), 0)), 0) AS gain
    FROM gains
),

compared AS (
    SELECT
        *,
        ordnance - sum(gain) OVER (PARTITION BY fips) AS unexplained,
        coalesce(sum(gain) OVER (PARTITION BY sic) / nullif(sum(gain) OVER (), 0), 0.5) AS national_share
    FROM explained
)

SELECT
    fips,
    sic,
    coalesce((gain + unexplained * national_share) / nullif(ordnance, 0), national_share) AS share
FROM compared
ORDER BY fips, sic
