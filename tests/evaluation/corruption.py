"""Copies a mirror with every place's figures after a launch year given to another place.

Rotating the figures among states, and among counties, keeps the national sums, which a backtest may use.
"""

import csv
import io
import re
import zipfile
from collections import defaultdict
from pathlib import Path

import fastexcel
import xlsxwriter

YEAR = re.compile(r"(?<!\d)(19|20)\d\d(?!\d)")
BEA_PLACE = re.compile(r"\s*\"?(\d{5})")


def corrupt_mirror(mirror, target, launch, skip=None):
    """Returns the names of the files that changed. Those that match `skip` are left out of the copy."""
    changed = []

    def converted(name, content):
        new = corrupt(Path(name).name, content, launch)
        changed.extend([Path(name).name] if new else [])
        return new

    for path in sorted(each for each in mirror.rglob("*") if each.is_file()):
        if skip and re.search(skip, path.name):
            continue
        copy = target / path.relative_to(mirror)
        copy.parent.mkdir(parents=True, exist_ok=True)
        if path.suffix == ".zip":
            with zipfile.ZipFile(path) as old, zipfile.ZipFile(copy, "w") as new:
                for name in old.namelist():
                    content = old.read(name)
                    new.writestr(name, converted(name, content) or content)
        else:
            content = path.read_bytes()
            copy.write_bytes(converted(path.name, content) or content)
    return changed


def corrupt(name, content, launch):
    """The file's new bytes, or None if it has no regional figures after the launch."""
    for pattern, change in FORMATS.items():
        if re.match(pattern, name, re.IGNORECASE):
            rows = _read(name, content)
            return _write(name, rows) if change(rows, launch, name) else None
    return None


def _read(name, content):
    if ".xls" in name:
        sheet = fastexcel.read_excel(content).load_sheet(0, header_row=None, dtypes="string")
        return [[cell or "" for cell in row] for row in sheet.to_polars().rows()]
    return list(csv.reader(io.StringIO(content.decode("latin-1"), newline="")))


def _write(name, rows):
    if ".xls" in name:
        book = io.BytesIO()
        with xlsxwriter.Workbook(book, {"in_memory": True}) as workbook:
            sheet = workbook.add_worksheet()
            for at, row in enumerate(rows):
                sheet.write_row(at, 0, row)
        return book.getvalue()
    text = io.StringIO()
    csv.writer(text).writerows(rows)
    return text.getvalue().encode("latin-1")


def _rotate(rows, columns, group):
    """Within each group of rows, pass these columns on to the row before. A group of None stays."""
    groups, moved = defaultdict(list), False
    for row in rows:
        if columns and len(row) > max(columns) and (key := group(row)) is not None:
            groups[key].append(row)
    for members in groups.values():
        values = [[row[at] for at in columns] for row in members]
        for row, old, new in zip(members, values, values[1:] + values[:1], strict=True):
            moved |= old != new
            for at, value in zip(columns, new, strict=True):
                row[at] = value
    return moved


def _later_columns(header, launch):
    return [at for at, name in enumerate(header) if (year := YEAR.search(name)) and int(year[0]) > launch]


def _bea(rows, launch, _):
    header = [name.strip().lower() for name in rows[0]]
    line = next(at for at, name in enumerate(header) if name in ("linecode", "componentid", "industryid"))

    def group(row):
        place = BEA_PLACE.match(row[0])
        return (place[1].endswith("000"), row[line]) if place and "01" <= place[1][:2] <= "56" else None

    return _rotate(rows[1:], _later_columns(header, launch), group)


def _by_columns(place, nation, *keys):
    """A column for each year."""

    def change(rows, launch, _):
        at = {name: position for position, name in enumerate(rows[0])}

        def group(row):
            return None if row[at[place]] in nation else tuple(row[at[key]] for key in keys)

        return _rotate(rows[1:], _later_columns(rows[0], launch), group)

    return change


def _by_rows(year, first_value, key=lambda row: ()):
    """A row for each place and year, with its figures from one column on."""

    def change(rows, launch, _):
        def group(row):
            later = (found := YEAR.match(row[year])) and int(found[0]) > launch  # it may have a footnote mark
            return (row[year], key(row)) if later and key(row) is not None else None

        return _rotate(rows, range(first_value, max(map(len, rows))), group)

    return change


def _county_ages(rows, launch, name):
    """Years are codes. A file that starts after the launch is a structural table, and is listed as one."""
    census = (int(YEAR.search(name)[0]) - 1) // 10 * 10
    first_july = 3 if census < 2020 else 2
    year = rows[0].index("YEAR")
    age = next((at for at, column in enumerate(rows[0]) if column in ("AGEGRP", "AGE")), year)

    def group(row):
        later = census + int(row[year]) - first_july > max(launch, census)
        return (row[0], row[year], row[age]) if later else None

    return _rotate(rows[1:], range(age + 1, len(rows[0])), group)


def _payroll(rows, launch, name):
    """A file for each year, which is turned upside down: no sum holds, so any use of it would show."""
    year = YEAR.search(name)
    later = (int(year[0]) if year else 2000 + int(name[3:5])) > launch
    if later:
        for at, column in enumerate(rows[0]):
            if re.search(r"emplvl$|wages$|^emp$|^ap$", column):
                for row, value in zip(rows[1:], [row[at] for row in rows[:0:-1]], strict=True):
                    row[at] = value
    return later


def _state_taxes(rows, launch, name):
    top = next(at for at, row in enumerate(rows) if "year" in map(str.lower, row))
    header = [cell.lower() for cell in rows[top]]
    place = header.index("name")

    def is_state(row):
        return () if re.match(r"(?!US)[A-Z]{2} ", row[place]) else None

    return _by_rows(header.index("year"), header.index("t41"), is_state)(rows, launch, name)


FORMATS = {
    r"[SC]A[A-Z]*\d*[A-Z]?_.*\.csv": _bea,
    r"co-est.*\.csv": _by_columns("STATE", (), "SUMLEV"),
    r"sc-est.*\.csv": _by_columns("STATE", ("0", "00"), "SEX", "AGE"),
    r"cc-est.*\.csv": _county_ages,
    r"pr_all\.csv": _by_columns("State", ("US",), "MSN"),
    r"hpi_at_state\.csv": _by_rows(1, 3, lambda row: row[2]),
    r"staadata\.xlsx": _by_rows(2, 3, lambda row: () if len(row[0]) == 2 else None),
    r"laucnty\d\d\.xlsx": _by_rows(4, 5),
    r"STC_Historical_DB.*\.xlsx?": _state_taxes,
    r"(\d{4}[._]annual[._]singlefile.*\.csv|cbp\d\d(co|st).*\.txt)": _payroll,
}
