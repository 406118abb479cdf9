-- analysis.effect for the groups of roll_up.
CREATE MACRO roll_up_effects(of_vintage, of_area, groups) AS TABLE
WITH group_levels AS (FROM roll_up(of_vintage, of_area, groups))
FROM effects_of('group_levels');
