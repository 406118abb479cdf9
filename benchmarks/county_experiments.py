"""The 1992 paper's two experiments on Los Angeles County, and one shock in the state and county models."""

from _models import VINTAGE, Experiment, calibrated, parser, print_table

LOS_ANGELES = ["06037"]
FOUR_COUNTIES = ["06037", "06059", "06065", "06071"]


def los_angeles(arguments):
    experiment = Experiment(calibrated(arguments, "CA"), VINTAGE + 19)
    exports, amenity = experiment.run("los-angeles-exports"), experiment.run("los-angeles-amenity")

    def multiplier(regions, years):
        year = VINTAGE + years
        return experiment.change(exports, "real_output", year, regions) / exports[year].direct["real_output"]

    def after_19(column):
        return experiment.percent(amenity, column, VINTAGE + 19, LOS_ANGELES)

    rows = [
        ("Output multiplier, year 1", 2.10, multiplier(LOS_ANGELES, 1)),
        ("Output multiplier, year 9", 1.53, multiplier(LOS_ANGELES, 9)),
        ("The same in four counties, year 1", 2.26, multiplier(FOUR_COUNTIES, 1)),
        ("The same in four counties, year 9", 1.61, multiplier(FOUR_COUNTIES, 9)),
        ("Amenity: jobs after 19 years, %", 0.45, after_19("jobs")),
        ("Amenity: house prices after 19 years, %", 0.34, after_19("housing_price_index")),
        ("Amenity: population after 19 years, %", "", after_19("population")),
        ("Amenity: real wage after 19 years, %", "", after_19("relative_real_wage")),
    ]
    print_table(["", "Published", "Tiebout"], rows)


def utah(arguments):
    states, counties = (Experiment(calibrated(arguments, area), 2039) for area in ("states", "UT"))
    plant = states.run("metal-plant")
    spread, salt_lake = counties.run("metal-plant"), counties.run("salt-lake-plant")
    within = [region for region in counties.model.inputs.regions if region.startswith("49")]
    rows = [
        (
            f"{column}, {year}",
            f"{states.change(plant, column, year, ['49000']) / unit:,.0f}",
            *(f"{counties.change(run, column, year, within) / unit:,.0f}" for run in (spread, salt_lake)),
        )
        for column, unit in (("jobs", 1), ("population", 1), ("gdp", 1e6), ("personal_income", 1e6))
        for year in (2020, 2029, 2039)
    ]
    print_table(
        ["Utah, dollars in millions", "State model", "Across its counties", "In Salt Lake County"], rows
    )
    for column in ("residence_adjustment", "personal_income"):
        gain = counties.change(salt_lake, column, 2020, ["49011"])
        print(f"Davis County, 2020, {column}: {gain / 1e6:+.1f} million")


if __name__ == "__main__":
    given = parser(__doc__).parse_args()
    los_angeles(given)
    utah(given)
