-- forecast.region for groups of an area's regions, given as MAP {'name': ['code', ...]}. Groups may overlap.
CREATE MACRO roll_up(of_vintage, of_area, groups) AS TABLE
WITH listed AS (
    SELECT entry.key AS name, unnest(list_distinct(entry.value))::VARCHAR AS code
    FROM (SELECT unnest(map_entries(groups)) AS entry)
),
group_members AS (
    SELECT
        of_vintage AS vintage,
        of_area AS area,
        coalesce(p.region, error(concat(l.code, ' is not a region of the area ', of_area, ' in ', of_vintage))) AS region,
        l.name AS code,
        l.name
    FROM listed l
    LEFT JOIN (FROM forecast.place WHERE vintage = of_vintage AND area = of_area) p ON p.region = l.code
)
FROM combine_regions('group_members');
