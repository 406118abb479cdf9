CREATE MACRO doubled(x) AS 2 * x
