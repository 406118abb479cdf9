"""The Census Bureau's finance tables, public-use files and tax collections."""

import numpy as np
import polars as pl
import pytest

from tiebout.pipeline.engine.context import Context
from tiebout.pipeline.engine.errors import InputError
from tiebout.pipeline.engine.partition import Partition
from tiebout.pipeline.engine.source import RawFile, local_files
from tiebout.pipeline.history.finance.items import ITEMS
from tiebout.pipeline.history.finance.published import surveyed_budgets
from tiebout.pipeline.operations.sample.writers._sheets import write_sheets
from tiebout.pipeline.operations.sample.writers.finances import census_lines, finance_table
from tiebout.pipeline.sources.census.government_finances import FINANCES, read_finances
from tiebout.pipeline.sources.census.state_taxes import STATE_TAXES, read_collections, read_editions


def raw(path, text=None):
    if text is not None:
        path.write_text(text)
    return RawFile(str(path), path)


def table(folder, change=lambda rows: rows, name="21slsstab1.xlsx"):
    amounts = 1000.0 + np.arange(4 * len(ITEMS)).reshape(2, 2, -1)
    rows = [list(row) for row in finance_table(2021, ["Alder", "Birch"], census_lines(amounts))]
    return raw(write_sheets(folder / name, {"Table": change(rows)}))


def edited(line, column, value):
    return lambda rows: [
        [*row[:column], value, *row[column + 1 :]] if row[0] == line else row for row in rows
    ]


def records(*rows):
    return "".join(f"{who} {code} {amount:12}  {0.0:10.2f} 23\n" for who, code, amount in rows)


def test_a_table_is_read_by_line_number_and_level_wherever_its_header_is(tmp_path):
    rows = read_finances(table(tmp_path, lambda rows: [["", "A note"], [], *rows[:5], *rows[:4:-1]]))
    assert rows.select("place", "government").rows() == [
        (place, level) for place in ("Alder", "Birch") for level in ("state", "local")
    ]
    assert rows["9"].to_list() == [1e3 * (1000 + at * len(ITEMS)) for at in range(4)]


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda rows: rows[:-3], "has no line 93"),
        (edited(18, 1, "Corporate income"), "renumbered"),
        (edited(18, 3, 5), "Alder, state government: lines .* do not add up to line 8"),
        (edited(73, 7, "n/a"), "Birch, local.*'n/a'"),
        (lambda rows: [*rows, rows[-1]], "more than one row"),
        (lambda rows: rows[2:], "header"),
    ],
)
def test_a_faulty_table_is_refused(tmp_path, change, words):
    with pytest.raises(InputError, match=words):
        read_finances(table(tmp_path, change))


def test_a_table_under_another_years_name_is_refused(tmp_path):
    with pytest.raises(InputError, match="is for 2021, but its name says 2022"):
        read_finances(table(tmp_path, name="22slsstab1.xlsx"))


def test_public_use_codes_add_up_to_the_tables_lines(tmp_path):
    text = records(
        ("491", "T01", 999),
        ("495", "T01", 999),
        ("492", "T13", 30),
        ("492", "T16", 4),
        ("492", "Y01", 999),
        ("493", "T01", 70),
        ("493", "A91", 999),
        ("493", "D11", 999),
        ("493", "E12", 50),
        ("493", "F12", 8),
        ("493", "I89", 2),
        ("493", "E91", 999),
        ("113", "T40", 6),
    )
    rows = read_finances(raw(tmp_path / "23statetypepu.txt", text))
    assert rows.select("place", "government", pl.col("2", "12", "66", "73") / 1e3).rows() == [
        ("11000", "local", 6, 0, 0, 0),
        ("11000", "state", 0, 0, 0, 0),
        ("49000", "local", 70, 0, 60, 58),
        ("49000", "state", 34, 34, 0, 0),
    ]


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("23", records(("493", "T01", 7), ("493", "T09", 123))[:-18], "line 2.*not a whole"),
        ("23", records(("493", "T01", 7), ("493", "T01", 8)), "given twice"),
        ("24", records(("493", "T01", 7)), "year in the file's name"),
    ],
)
def test_a_faulty_public_use_file_is_refused(tmp_path, name, text, words):
    with pytest.raises(InputError, match=words):
        read_finances(raw(tmp_path / f"{name}statetypepu.txt", text))


def test_each_years_download_is_in_its_own_form():
    names = [download.urls[0].rpartition("/")[2] for download in FINANCES.downloads(2023)]
    assert names[:2] == ["12slsstab1a.xlsx", "12slsstab1b.xlsx"]
    assert names[-2:] == ["22slsstab1.xlsx", "2023_Individual_Unit_Files.zip"]
    assert all(map(FINANCES.matches, names[:-1]))


def test_a_tax_not_levied_is_zero_and_one_not_published_is_null(tmp_path):
    rows = [
        ["Year", "Name", "T09", "T40", "T41", "T53"],
        [2020, "XA STATE GOVT", "X", "3,2376,475", 5, -11111],
    ]
    book = raw(write_sheets(tmp_path / "STC_Historical_DB.xlsx", {"Sheet": rows}))
    assert read_collections(book)["dollars"].to_list() == [0, None, 5e3, None]
    flat = raw(tmp_path / "FY2021-Flat-File.txt", "ITEM,XA,DC\nT01,X,4\nT40,2,3\nT99,1,X\n")
    both = read_editions([flat, book]).filter(code="T40").sort("year", "postal")
    assert both.drop("code").rows() == [("XA", 2020, None), ("DC", 2021, 3e3), ("XA", 2021, 2e3)]


def test_the_real_public_use_file_agrees_with_the_real_table(recent, real_mirror):
    """The two are different releases of 2013, and the file has the older state codes."""
    data = real_mirror.parent
    [file] = [
        f for f in local_files(data / "layouts/finance/public_use_files.zip") if FINANCES.matches(f.name)
    ]
    found = read_finances(file).filter(place="49000").sort("government")
    published = read_finances(raw(data / "recent/census/finance/13slsstab1b.xlsx")).filter(place="Utah")
    lines = ["2", "4", "8", "9", "11", "12", "18", "23", "66", "71", "73"]
    np.testing.assert_allclose(found[lines], published.sort("government")[lines], rtol=0.03, atol=5e6)
    np.testing.assert_allclose(found["55", "77"].sum(), published["55", "77"].sum(), rtol=0.06)


def test_the_real_flat_file_has_the_district(real_mirror):
    file = raw(real_mirror.parent / "layouts/finance/FY2024-Flat-File.txt")
    assert STATE_TAXES.matches(file.name)
    assert read_collections(file).filter(postal="DC", code="T01")["dollars"].item() == 3_000_107e3


def test_a_year_in_two_files_needs_both(tmp_path):
    states = pl.DataFrame({"fips": ["03000", "07000"], "name": ["Alder", "Birch"]})
    halves = [
        table(
            tmp_path,
            lambda rows, kept=kept: [[*row[:2], *row[kept]] for row in rows],
            f"21slsstab1{half}.xlsx",
        )
        for half, kept in (("a", slice(2, 5)), ("b", slice(5, 8)))
    ]

    def read(files):
        return surveyed_budgets(
            Context(None, Partition(2021), set(), {FINANCES: files}), states, [2020, 2021]
        )

    np.testing.assert_array_equal(read(halves), read([table(tmp_path)]))
    with pytest.raises(InputError, match="no budget for Birch"):
        read(halves[:1])
