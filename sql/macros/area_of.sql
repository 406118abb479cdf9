-- The area of a scenario: the one given, or else states, or else its only one. An error if that run is absent or stale.
CREATE MACRO area_of(the_vintage, the_scenario, the_area := NULL, stale_allowed := false) AS (
    SELECT CASE
        WHEN count(*) = 0 THEN error(concat('Vintage ', the_vintage, ' has no scenario ', the_scenario, ' for the area ' || the_area))
        WHEN count(*) > 1 AND NOT bool_or(s.area = 'states')
            THEN error(concat(the_scenario, ' was run for ', string_agg(s.area, ', '), ': choose with of_area'))
        WHEN NOT stale_allowed AND arg_max(c.area IS NULL, s.area = 'states')
            THEN error(concat(the_scenario, ' is stale: what it rests on was rebuilt. Run it again'))
        ELSE arg_max(s.area, s.area = 'states')
    END
    FROM forecast.scenario s
    LEFT JOIN analysis.current_scenario c USING (vintage, area, scenario)
    WHERE s.vintage = the_vintage AND s.scenario = the_scenario AND s.area = coalesce(the_area, s.area)
);
