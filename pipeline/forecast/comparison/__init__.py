"""How the multipliers compare with published ones, as `benchmarks/validation.py` last measured it."""

import tomllib
from importlib import resources

MEASURED: dict[str, float] = tomllib.loads((resources.files(__name__) / "measured.toml").read_text("utf-8"))

MULTIPLIERS_COMPARED: tuple[str, ...] = tuple(
    sentence.format(**MEASURED)
    for sentence in (
        "For Virginia in 2018, the median industry's Type II output multiplier is {gravity_median:.2f} in "
        "this model and {rims_median:.2f} in RIMS II, the multipliers of the Bureau of Economic Analysis. "
        "Across 63 industries the two have a correlation of {gravity_correlation:.2f}.",
        "The model's supplier and household effects are {gravity_secondary:.0%} of those of RIMS II, which "
        "runs high because it assumes that a region buys locally whatever it can make. Per dollar of sales, "
        "total jobs are {gravity_jobs:.0%} of RIMS II's and value added {gravity_value_added:.0%}.",
        "On RIMS II's own assumptions, the model's accounts give {location_quotients_output:.0%} of its "
        "output multiplier for the median industry.",
        "For a fabricated metals plant, the full model's job multiplier after ten years is "
        "{year_10_median:.1f} in the median state. It lies between 1.5 and 2.7, the range of published "
        "state estimates, in {states_in_range:.0f} of 51 (the states and the District of Columbia).",
    )
)
