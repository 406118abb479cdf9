-- The change from one value to another, in percent of the first one's size; null from zero.
CREATE MACRO percent_change(earlier, later) AS 100 * (later - earlier) / nullif(abs(earlier), 0);
