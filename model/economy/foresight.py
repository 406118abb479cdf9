"""Moves a pass's result on by what the next passes would do anyway, so that a year needs fewer of them.

Every move is zero at the solution. The round figures here set the solve's speed, not its answer.
"""

from dataclasses import replace

import numpy as np

from tiebout.model.arrays import Floats, row_factors, within
from tiebout.model.economy.commuting import LaborSheds
from tiebout.model.economy.unknowns import Guess
from tiebout.model.trends.steering import AMENITY, PAY

# Private output per unit of growth in the jobs of a commuting shed: the next round of spending.
NEXT_ROUND = 0.6
# Private output per unit of each trend's shift, and the people that a unit of amenity draws.
OUTPUT_BY_SHIFT, PEOPLE_BY_AMENITY = np.array([0.9, 0.2, 0.3]), 0.4
# Tightness per unit of further jobs, and of amenity. Migrants take up the rest.
TIGHTNESS_BY_JOBS, TIGHTNESS_BY_AMENITY = 0.65, -0.55
PRICE_BY_WAGE = 0.5
# The responses are linear, and a far larger move would overshoot.
LARGEST_MOVE = 0.2


def foreseen(
    guess: Guess, found: Guess, more_jobs: Floats, sheds: LaborSheds, private: Floats, wage_slope: float
) -> Guess:
    """`found` is what a pass made of `guess`. Its output brings residents `more_jobs`, as a fraction.

    `private` is (I,) one for private industries, and `wage_slope` the wage's response to tightness.
    """
    shifted = found.shifts - guess.shifts
    output = _limited(NEXT_ROUND * sheds.at_work(more_jobs) + OUTPUT_BY_SHIFT @ shifted)
    further = (
        TIGHTNESS_BY_JOBS * sheds.at_home(output - shifted[PAY]) + TIGHTNESS_BY_AMENITY * shifted[AMENITY]
    )
    tightness = found.tightness * (1 + more_jobs + _limited(further))
    wage = found.wage * (1 + _limited(wage_slope * sheds.at_work(tightness / guess.tightness - 1)))[:, None]
    dearer = _limited((wage - guess.wage) @ (private * (PRICE_BY_WAGE / private.sum())))
    population = found.residents.population * (1 + PEOPLE_BY_AMENITY * shifted[AMENITY])
    return replace(
        found,
        output=found.output * row_factors(output, private),
        wage=wage,
        price=found.price * (1 + dearer)[:, None],
        residents=replace(found.residents, population=population),
        tightness=tightness,
    )


def _limited(move: Floats) -> Floats:
    return within(move, -LARGEST_MOVE, LARGEST_MOVE)
