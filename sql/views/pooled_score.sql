-- Each method's errors over all the launches, years and regions that a vintage's backtests scored.
-- Other columns as in evaluation.score.
-- launches: How many launch years are pooled
-- first_launch: The earliest of them
-- last_launch: The latest of them
-- last_year: The last year scored
CREATE VIEW evaluation.pooled_score AS
SELECT vintage, area, method, variable, level,
    count(DISTINCT launch) AS launches, min(launch) AS first_launch, max(launch) AS last_launch,
    max(year) AS last_year, max(regions) AS regions,
    weighted_avg(mape, regions) AS mape, weighted_avg(bias, regions) AS bias,
    weighted_avg(weighted_mape, regions) AS weighted_mape
FROM evaluation.score
GROUP BY vintage, area, method, variable, level;
