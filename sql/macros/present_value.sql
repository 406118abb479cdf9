-- An aggregate: the sum of yearly amounts, discounted to a base year at a rate such as 0.03.
CREATE MACRO present_value(amount, in_year, base_year, rate) AS
sum(amount / pow(1 + rate, in_year - base_year));
