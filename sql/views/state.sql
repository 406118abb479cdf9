-- Any area's forecast rolled up to states, with rates and indexes recomputed from their parts.
-- Other columns as in analysis.region.
-- region: The state's FIPS code; states that share a region are joined with +
-- region_name: The state's name
-- net_exports: Sales to other regions and abroad, less purchases from them (dollars)
CREATE VIEW analysis.state AS
FROM combine_regions('analysis.state_member');
