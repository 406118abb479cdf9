-- The compound yearly growth between two values, in percent; null unless the first is positive and the second is not negative.
CREATE MACRO annual_growth(earlier, later, years) AS
CASE WHEN earlier > 0 AND later >= 0 AND years != 0 THEN 100 * (pow(later / earlier, 1 / years) - 1) END;
