CREATE VIEW forecast.latest AS FROM forecast.region WHERE year = vintage + 2
