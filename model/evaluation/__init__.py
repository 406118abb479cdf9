"""How far to trust the model: rival forecasts, the spread of errors, and estimators."""
