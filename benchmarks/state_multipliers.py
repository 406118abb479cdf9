"""Job multipliers of fabricated metals exports in every state, and what makes them up."""

import numpy as np
from _models import calibrated, parser, print_table

from tiebout.model.economy.multipliers import StaticSystem, regional_multipliers
from tiebout.pipeline.forecast.multipliers import DynamicMultipliers
from tiebout.pipeline.forecast.solving import load_model
from tiebout.pipeline.forecast.tables import AREA_PLACE
from tiebout.pipeline.reference import parameters
from tiebout.pipeline.reference.classifications.industries import INDUSTRY_INDEX

METAL = INDUSTRY_INDEX["332"]
PAPERS_INVESTMENT = {"expected_income_speed": 1, "equipment_follows_structures": 1}


def main():
    reader = calibrated(parser(__doc__).parse_args())
    model, names = load_model(reader), dict(reader.read(AREA_PLACE).select("region", "name").rows())
    static, dynamic = StaticSystem(model.inputs, model.nation), DynamicMultipliers(model, parameters.values())
    marks = dict(zip(model.inputs.regions, np.eye(len(names)), strict=True))
    rows = []
    for region, inside in marks.items():
        parts = {name: values[METAL] for name, values in regional_multipliers(static, inside, "jobs").items()}
        type_1 = 1 + parts["indirect"] / parts["direct"]
        found = dynamic.of(inside, METAL)
        size = inside @ model.inputs.accounts.jobs.sum(axis=1) / 1e6
        rows.append(
            (
                names[region],
                size,
                type_1,
                type_1 + parts["induced"] / parts["direct"],
                found["jobs", 1][0],
                found["jobs", 10][0],
            )
        )
    rows.sort(key=lambda row: -row[1])
    print_table(["State", "Jobs, millions", "Type I", "Type II", "Year 1", "Year 10"], rows)
    values = np.array([row[2:] for row in rows])
    thirds = zip(("Largest 17", "Middle 17", "Smallest 17"), np.split(values, 3), strict=True)
    print_table(
        ["Median", "Type I", "Type II", "Year 1", "Year 10"], [(n, *np.median(v, axis=0)) for n, v in thirds]
    )
    found = DynamicMultipliers(model, parameters.values(PAPERS_INVESTMENT)).of(marks["49000"], METAL)
    print(f"Utah with the paper's investment: {found['jobs', 1][0]:.2f} and {found['jobs', 10][0]:.2f}")


if __name__ == "__main__":
    main()
