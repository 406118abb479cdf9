-- 80% ranges of each baseline, from the errors of its vintage's backtests; empty until one is run.
-- Other columns as in evaluation.backtest, forecast.region.
-- region: A region of the area, or a state that the area divides into counties
-- variable: A column of forecast.region
-- horizon: Years since the vintage, or since the last published figure that the baseline meets (years)
-- value: The baseline's forecast
-- low: The low end of its range
-- high: The high end of its range
-- extrapolated: Whether the horizon is longer than any that a backtest scored
-- launches: The launch years whose errors set the range
CREATE VIEW evaluation.baseline_range AS
WITH own AS (
    SELECT f.*, CASE kind WHEN 'state' THEN 'state' ELSE 'county' END AS level
    FROM forecast.region AS f JOIN forecast.place USING (vintage, area, region)
    WHERE scenario = 'baseline'
    UNION ALL BY NAME
    SELECT s.*, 'state' AS level
    FROM analysis.state AS s ANTI JOIN forecast.place USING (vintage, area, region)
    WHERE scenario = 'baseline'
), sized AS (
    SELECT vintage, area, scenario, region, year, level,
        greatest(arg_min(population, year) OVER (PARTITION BY vintage, area, region), 1) / 1e6 AS millions,
        unnest(['jobs', 'population', 'personal_income', 'real_disposable_income', 'gdp', 'wage_rate',
            'price_index']) AS variable,
        unnest([jobs, population, personal_income, real_disposable_income, gdp, wage_rate, price_index]) AS value
    FROM own
), known AS (
    SELECT vintage, area, region, variable, max(year) AS last_known
    FROM forecast.anchor WHERE basis = 'published' GROUP BY ALL
), ahead AS (
    SELECT sized.*, greatest(year - coalesce(last_known, vintage), 0) AS horizon
    FROM sized LEFT JOIN known USING (vintage, area, region, variable)
    WHERE value IS NOT NULL
), bounded AS (
    -- Each launch gives a bound, and their mean square weighs each by its cases.
    SELECT vintage, ahead.area, scenario, region, year, variable, level, horizon, value,
        sqrt(weighted_avg((scale * horizon ^ horizon_power * millions ^ size_power) ^ 2, cases)) AS bound,
        horizon > max(longest_horizon) AS extrapolated,
        list_sort(list(DISTINCT launch)) AS launches
    FROM ahead JOIN evaluation.error_spread USING (vintage, variable, level)
    GROUP BY vintage, ahead.area, scenario, region, year, variable, level, horizon, value
)
SELECT vintage, area, scenario, region, year, variable, level, horizon, value,
    least(value * exp(-bound), value * exp(bound)) AS low,
    greatest(value * exp(-bound), value * exp(bound)) AS high,
    extrapolated, array_to_string(launches, ', ') AS launches
FROM bounded;
