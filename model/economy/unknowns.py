"""The unknowns of one year's solve, and their layout as a vector of numbers near one."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from tiebout.model.arrays import Floats, Ints, ratio
from tiebout.model.demography.interface import People
from tiebout.model.economy.income import Residents
from tiebout.model.economy.inputs import EconomyInputs
from tiebout.model.national.path import NationalPath

# Acceleration can overshoot, and the equations need these to be positive.
LEAST = 1e-3
BY_REGION = (
    "population",
    "population over 65",
    "employed residents",
    "age index",
    "labor market tightness",
    "the market share trend",
    "the amenity trend",
    "the pay trend",
)


@dataclass(frozen=True)
class Guess:
    output: Floats  # (R, I) real
    wage: Floats  # (R, I) relative
    price: Floats  # (R, regional industries) relative
    residents: Residents
    tightness: Floats  # (R,)
    shifts: Floats  # (3, R) the regional trends
    offset: float  # the uniform change in private demand that holds national jobs


class Layout:
    def __init__(
        self, inputs: EconomyInputs, nation: NationalPath, output: Floats, people: People, regional: Ints
    ) -> None:
        self.inputs, self.nation, self.regional = inputs, nation, regional
        # An absent industry is measured in the output of one job.
        self.output_unit = np.maximum(output, ratio(nation.output[0], nation.jobs[0], 1.0))
        sizes = [people.population, people.over_65, people.employed, people.age_index, np.ones(len(output))]
        self.region_units = np.maximum(sizes, 1.0)
        self.ends = np.cumsum(
            [output.size, output.size, len(output) * len(regional), self.region_units.size, 3 * len(output)]
        )
        self.parts = [slice(*ends) for ends in pairwise([0, *self.ends.tolist(), None])]
        ones = np.ones(output.shape)
        residents = Residents(people.population, people.over_65, people.employed, people.age_index)
        self.open_year(0)
        self.vintage = self.pack(
            Guess(output, ones, ones[:, regional], residents, ones[:, 0], np.zeros((3, len(output))), 0.0)
        )

    def open_year(self, t: int) -> None:
        self.unit = self.output_unit * (self.nation.output[t] / self.nation.output[0])

    def pack(self, guess: Guess) -> Floats:
        people = guess.residents
        by_region = [people.population, people.over_65, people.employed, people.age_index, guess.tightness]
        vector = np.empty(self.ends[-1] + 1)
        output, wage, price, regional, shifts, offset = (vector[part] for part in self.parts)
        np.divide(guess.output.ravel(), self.unit.ravel(), out=output)
        np.divide(by_region, self.region_units, out=regional.reshape(self.region_units.shape))
        wage[:], price[:], shifts[:], offset[0] = (
            guess.wage.ravel(),
            guess.price.ravel(),
            guess.shifts.ravel(),
            guess.offset,
        )
        return vector

    def unpack(self, vector: Floats) -> Guess:
        output, wage, price, by_region, shifts, offset = (vector[part] for part in self.parts)
        regions = len(self.unit)
        *people, tightness = np.maximum(by_region, LEAST).reshape(-1, regions) * self.region_units
        return Guess(
            np.maximum(output, 0).reshape(regions, -1) * self.unit,
            np.maximum(wage, LEAST).reshape(regions, -1),
            np.maximum(price, LEAST).reshape(regions, -1),
            Residents(*people),
            tightness,
            shifts.reshape(-1, regions),
            float(offset[0]),
        )

    def describe(self, position: int) -> str:
        part = int(np.searchsorted(self.ends, position, side="right"))
        within = position - (self.ends[part - 1] if part else 0)
        regions, codes = self.inputs.regions, self.inputs.industries.codes
        if part == len(self.ends):
            return "the national demand offset"
        if position >= self.ends[2]:
            variable, region = divmod(position - self.ends[2], len(regions))
            return f"{BY_REGION[variable]} in region {regions[region]}"
        columns = self.regional if part == 2 else np.arange(len(codes))
        region, column = divmod(within, len(columns))
        name = ("output", "wage", "price")[part]
        return f"{name} of industry {codes[columns[column]]} in region {regions[region]}"
