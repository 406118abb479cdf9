-- analysis.effect for any area, rolled up to states.
-- Other columns as in analysis.state, analysis.effect.
CREATE VIEW analysis.state_effect AS
FROM effects_of('analysis.state');
