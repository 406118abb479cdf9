-- Each scenario beside its own baseline, with a row for every column of forecast.region.
-- Other columns as in analysis.region.
-- variable: The column that is compared; its comment gives the unit
-- baseline: The variable in the baseline
-- value: The variable in the scenario
-- effect: The scenario less the baseline, in the variable's unit
-- percent: The effect over the size of the baseline; null where that is zero (percent)
CREATE VIEW analysis.effect AS
FROM effects_of('analysis.region');
