"""What the reports on a baseline and on a projection share: growth, components and ages."""

from collections.abc import Callable

import polars as pl

from tiebout.pipeline.engine.errors import TieboutError
from tiebout.pipeline.results import words
from tiebout.pipeline.results.reports.drawing import charts
from tiebout.pipeline.results.reports.drawing.charts import Line
from tiebout.pipeline.results.reports.drawing.page import Figure, Grid, Pair, Tile

OLDEST_GROUP = 85
AGE_BANDS = {
    "Under 20": (0, 19),
    "20 to 39": (20, 39),
    "40 to 64": (40, 64),
    "65 to 84": (65, 84),
    "85 and over": (85, 200),
}
FIVE_YEAR_AGE = f"least(age // 5 * 5, {OLDEST_GROUP}) AS age"
MOST_REGIONS = 12


class Outlook:
    """A place's figures by year, read from the vintage year to a chosen one."""

    def __init__(self, levels: pl.DataFrame, first: int, year: int | None) -> None:
        final = max(levels["year"])
        if year is not None and not first < year <= final:
            raise TieboutError(f"--year must lie between {first + 1} and {final}.")
        self.levels, self.first, self.last = levels, first, year or final

    def ends(self, column: str) -> tuple[float, float]:
        first, last = (self.levels.filter(year=year)[column].item() for year in (self.first, self.last))
        return first, last

    def tile(self, label: str, column: str, say: Callable[..., str], range_text: str = "") -> Tile:
        first, last = self.ends(column)
        change = words.percent(100 * (last / first - 1), signed=True, places=0)
        return Tile(label, say(last), f"{change} from {self.first}", range_text)

    def moves(self, column: str) -> str:
        first, last = self.ends(column)
        rate = 100 * ((last / first) ** (1 / (self.last - self.first)) - 1)
        return (
            f"{'grow' if last >= first else 'fall'} from {words.count(first)} to {words.count(last)}, "
            f"or {words.percent(abs(rate), places=1 if abs(rate) >= 0.1 else 2)} a year"
        )

    def sources_of_growth(self, components: pl.DataFrame) -> str:
        years = components.filter(pl.col("year").is_between(self.first + 1, self.last))
        natural, moved = sum(years["births"]) - sum(years["deaths"]), sum(years["net_migration"])
        return (
            f"{'Births would exceed deaths' if natural >= 0 else 'Deaths would exceed births'} by "
            f"{words.count(abs(natural))}, and {words.count(abs(moved))} more people would "
            f"{'arrive than leave' if moved >= 0 else 'leave than arrive'}."
        )

    def table(self, rows: dict[str, tuple[str, Callable[..., str]]], title: str, note: str) -> Grid:
        middle = [year for year in range(self.first + 5, self.last - 4) if year % 10 == 0]
        years = sorted({self.first, *middle[:1], *middle[len(middle) // 2 :][:1], self.last})
        shown = self.levels.filter(pl.col("year").is_in(years))
        cells = [[label, *map(say, shown[column])] for label, (column, say) in rows.items()]
        return Grid(["", *map(str, years)], cells, title, note)

    def ages(self, people: pl.DataFrame) -> Pair:
        """From year, age, sex and population in the first and last years."""
        rows = []
        for name, band in AGE_BANDS.items():
            within = people.filter(pl.col("age").is_between(*band))
            first, last = (sum(within.filter(year=year)["population"]) for year in (self.first, self.last))
            change = words.percent(100 * (last / first - 1) if first else None, signed=True, places=0)
            rows.append([name, words.count(first), words.count(last), change])
        table = Grid(["Age", str(self.first), str(self.last), "Change"], rows, "Residents by age")
        return Pair([charts.pyramid(people, self.first, self.last), table])

    def ranking(self, kind: str, growth: pl.DataFrame) -> Grid:
        """From region_name, last and percent: every place if they are few, or else both extremes."""
        rows = [
            [name, words.count(last), words.percent(percent, signed=True, places=0)]
            for name, last, percent in growth.sort("percent", descending=True)
            .select("region_name", "last", "percent")
            .rows()
        ]
        half, title = MOST_REGIONS // 2, "From fastest growth to slowest"
        if len(rows) > MOST_REGIONS + 1:
            rows = [*rows[:half], [f"  {len(rows) - MOST_REGIONS:,} others between", "", ""], *rows[-half:]]
        return Grid([kind, f"Residents in {self.last}", "Change"], rows, title)


def components_chart(components: pl.DataFrame) -> Figure:
    lines = [
        Line("Births", components.select("year", "births")),
        Line("Deaths", components.select("year", "deaths"), charts.ORANGE),
        Line("Net migration", components.select("year", "net_migration"), charts.GREEN),
    ]
    return charts.paths("Births, deaths and migration", "people a year", lines)
