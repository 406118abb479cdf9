-- Any area's forecast rolled up to the nation.
-- Other columns as in analysis.state.
-- region: 00000
-- region_name: United States
CREATE VIEW analysis.nation AS
WITH every_region AS (
    SELECT vintage, area, region, '00000' AS code, 'United States' AS name FROM forecast.place
)
FROM combine_regions('every_region');
