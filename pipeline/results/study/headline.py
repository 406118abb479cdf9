"""A scenario's effect on jobs in a few sentences: its peak, any change of sign, and its lasting level."""

from tiebout.pipeline.results import words
from tiebout.pipeline.results.course import PLATEAU, Course
from tiebout.pipeline.results.study import finances, impacts
from tiebout.pipeline.results.summary import POPULATION, REAL_INCOME, VALUE_ADDED, Measure, Place, Summary

NOT_A_LOSS = "This is what the activity supports, not what would be lost without it"


def headline(summary: Summary) -> str:
    if summary.schedule.is_contribution:
        return _contribution(summary)
    place = summary.place
    if place.course.spells:
        sentences = [*_rise(summary), *_lasting(summary)]
    else:
        sentences = [f"{words.capital(place.name)} would have the same jobs with this change as without it."]
    if summary.is_year_chosen and summary.year != summary.lasting:
        sentences.append(f"In {summary.year} it would have {words.more(place.jobs[summary.year], 'jobs')}.")
    if summary.state is not place and summary.state.course.spells:
        sentences.append(_statewide(summary.state, summary.lasting))
    return " ".join(sentences)


def findings(summary: Summary) -> list[str]:
    """What else a reader must know who reads no further."""
    found = [impacts.construction_finding(summary), _incomes(summary), *finances.findings(summary)]
    return [finding for finding in found if finding]


def other_states(summary: Summary) -> str:
    """The whole rest of the nation in one line."""
    if not summary.jobs_in_other_states or summary.schedule.is_contribution:
        return ""
    jobs = words.more(summary.jobs_in_other_states[summary.year], "jobs")
    if summary.about["national"] == "closed":
        return (
            f"The study holds the nation's jobs at the baseline, so the other states together have {jobs} in "
            f"{summary.year}. That is an assumption, and no forecast for any one of them."
        )
    return f"The other states together have {jobs} in {summary.year}. {summary.closure()}"


def _rise(summary: Summary) -> list[str]:
    """Up to the peak, and through each change of sign."""
    name, course = summary.place.name, summary.place.course
    peak = course.first_peak(summary.lasting)
    year = peak or next(year for year in course.jobs if course.is_notable(year))
    would_have = f"{name} would have about {words.more(course.jobs[year], 'jobs')} than without this change"
    if peak is None:
        return [f"In {year}, {would_have}" + (", and the effect would grow." if year < course.last else ".")]
    when = f"in {peak}" + " during construction" * (peak in summary.schedule.building)
    sentences = [f"At the {course.name_of(peak)}, {when}, {would_have}."]
    for spell in course.spells[1:]:
        most = abs(course.jobs[spell.peak])
        is_passed = spell != course.spells[-1] or abs(course.jobs[course.last]) < PLATEAU * most
        size = f", of up to {words.count(most)} jobs" * is_passed
        sentences.append(f"In {spell.first} {_turn(course, spell.first)}{size}.")
    return sentences


def _turn(course: Course, year: int) -> str:
    return "the loss turns to a gain" if course.jobs[year] > 0 else "the gain turns to a loss"


def _lasting(summary: Summary) -> list[str]:
    course, year = summary.place.course, summary.lasting
    jobs = words.more(course.jobs[year], "jobs")
    if course.first == course.last:
        return []
    if year < course.last:
        opening = "The lasting effect is" if summary.schedule.is_permanent else "It would have"
        return [
            f"{opening} about {jobs} in {year}, and {words.more(course.jobs[course.last])} in {course.last}."
        ]
    if not course.is_notable(year):
        return [f"By {year} the effect has faded, to {jobs}."]
    if not summary.has_settled:
        return [f"In {year}, when the forecast ends, it would have about {jobs}."]
    return [f"The lasting effect is about {jobs}, in {year}."]


def _statewide(state: Place, lasting: int) -> str:
    course = state.course
    peak = course.first_peak(lasting)
    years = [*([] if peak in (None, lasting) else [peak]), lasting]
    said = [
        f"{words.more(course.jobs[year], 'jobs' * (year == years[0]))} in {year}" for year in years if year
    ]
    turns = "".join(f"; in {spell.first} {_turn(course, spell.first)}" for spell in course.spells[1:])
    return f"{words.capital(state.name)} as a whole would have {words.listed(said)}{turns}."


def _incomes(summary: Summary) -> str:
    if summary.schedule.is_contribution:
        return ""

    def higher(measure: Measure, year: int) -> str:
        value = summary.state.at(measure.variable, year)["effect"]
        return f"{words.dollars(abs(value))} {'higher' if value >= 0 else 'lower'}"

    return " ".join(
        f"In {year}, {summary.state.name} would have "
        f"{words.more(summary.state.at(POPULATION.variable, year)['effect'], 'residents')}. Its value added "
        f"would be {higher(VALUE_ADDED, year)}, and its residents' real income after taxes "
        f"{higher(REAL_INCOME, year)}."
        for year in summary.table_years
    )


def _contribution(summary: Summary) -> str:
    """As published contribution studies count it, and then with the dynamic effect once that has settled."""
    first, later = summary.table_years[0], summary.year
    parts = impacts.in_year(summary, summary.place, first)
    jobs, pay, product, _ = parts[impacts.SUBTOTAL]
    sentences = [
        f"In {first} it supports about {words.count(jobs)} jobs in {summary.place.name}, of which "
        f"{words.count(parts['Direct'][0])} are its own, with {words.dollars(pay)} of labor income and "
        f"{words.dollars(product)} of value added.",
        f"Counting investment, government and migration too, it supports "
        f"{words.count(summary.place.jobs[later])} jobs in {later}.",
    ]
    for state in summary.places[1:]:
        static = impacts.in_year(summary, state, first)[impacts.SUBTOTAL][0]
        counts = f"{words.count(static)} and {words.count(state.jobs[later])}"
        sentences.append(f"In {state.name} as a whole the two counts are {counts}.")
    return " ".join([*sentences, f"{NOT_A_LOSS}."])
