"""Where a published table's rows lie in the warehouse.

Most lie in a table of that name. A yearly table is a view of two in the `stored` schema: the levels of
baselines, and the differences of scenarios. A difference names the `edition` of the levels that it was taken
from. Levels that were replaced stay, under no scenario, for as long as a stale scenario rests on them.
"""

from pathlib import Path
from typing import Any

import duckdb

from tiebout.pipeline.engine.products import Table
from tiebout.pipeline.engine.store import Home
from tiebout.pipeline.engine.yearly import YearlyTable, exponent
from tiebout.pipeline.warehouse.ledger import linked_path
from tiebout.pipeline.warehouse.reading import identifier, literal

SCHEMA = "stored"
SQL_TYPES = {"text": "VARCHAR", "integer": "INTEGER", "number": "DOUBLE", "flag": "BOOLEAN"}
Output = dict[str, Any]


def levels_of(table: Table) -> str:
    """The table that takes plain rows."""
    return f"{SCHEMA}.{table.name.replace('.', '_')}" if isinstance(table, YearlyTable) else table.name


def differences_of(table: YearlyTable) -> str:
    return f"{levels_of(table)}_difference"


def yearly_statements(table: YearlyTable) -> list[str]:
    """The two tables and their view."""
    levels, differences = identifier(levels_of(table)), identifier(differences_of(table))
    typed = {column.name: f"{identifier(column.name)} {SQL_TYPES[column.type]}" for column in table.columns}
    series = [*table.scope.keys, *table.series_key]
    packed = [f"{identifier(c.name)} INTEGER[], {identifier(exponent(c))} INTEGER" for c in table.numbers]
    internal = ["first_year", "edition", *(name for c in table.numbers for name in (c.name, exponent(c)))]
    changes = [
        f"unnest({identifier(c.name)}) * pow(2, {identifier(exponent(c))}) AS {identifier(c.name)}"
        for c in table.numbers
    ]
    values = {column.name: f"b.{identifier(column.name)}" for column in table.columns}
    values["scenario"] = "d.scenario"
    for column in table.numbers:
        name = identifier(column.name)
        value = f"coalesce(b.{name}, 0) + d.{name}"
        floored = f"CASE WHEN {value} < {column.minimum} THEN {column.minimum} ELSE {value} END"
        values[column.name] = value if column.minimum is None else floored
    shared = [identifier(key) for key in (*series, "year", "edition") if key != "scenario"]
    years = f"first_year + unnest(range(len({identifier(table.numbers[0].name)})))::INTEGER"
    return [
        f"CREATE SCHEMA IF NOT EXISTS {SCHEMA}",
        f"CREATE TABLE {levels} ({', '.join(typed.values())}, edition VARCHAR)",
        f"CREATE TABLE {differences} ({', '.join(typed[key] for key in series)}, first_year INTEGER, "
        f"{', '.join(packed)}, edition VARCHAR)",
        *(f"COMMENT ON TABLE {name} IS 'Internal: read {table.name}'" for name in (levels, differences)),
        *(
            f"COMMENT ON COLUMN {name}.{identifier(column)} IS 'Internal'"
            for name, columns in ((levels, [*typed, "edition"]), (differences, [*series, *internal]))
            for column in columns
        ),
        f"CREATE VIEW {identifier(table.name)} AS "
        f"SELECT {', '.join(map(identifier, typed))} FROM {levels} WHERE scenario IS NOT NULL UNION ALL "
        f"SELECT {', '.join(f'{value} AS {identifier(name)}' for name, value in values.items())} "
        f"FROM (SELECT {', '.join(map(identifier, series))}, edition, {years} AS year, {', '.join(changes)} "
        f"FROM {differences}) d JOIN {levels} b ON {' AND '.join(f'b.{key} = d.{key}' for key in shared)}",
    ]


def delete(connection: duckdb.DuckDBPyConnection, table: Table, where: dict[str, int | str]) -> None:
    condition = " AND ".join(f"{key} = {literal(value)}" for key, value in where.items())
    for name in [levels_of(table), *([differences_of(table)] if isinstance(table, YearlyTable) else [])]:
        connection.execute(f"DELETE FROM {identifier(name)} WHERE {condition}")


def insert(connection: duckdb.DuckDBPyConnection, home: Home, table: Table, outputs: list[Output]) -> None:
    if not isinstance(table, YearlyTable):
        connection.execute(f"INSERT INTO {identifier(table.name)} {scan(home, table, outputs)}")
        return
    for output in outputs:
        if baseline := output.get("baseline"):
            rows = f"SELECT *, {literal(baseline['sha256'])} AS edition FROM {_files(home, [output])}"
            connection.execute(f"INSERT INTO {identifier(differences_of(table))} BY NAME {rows}")
        else:
            _insert_levels(connection, home, table, output, "*")


def keep_replaced_levels(
    connection: duckdb.DuckDBPyConnection, home: Home, table: YearlyTable, outputs: list[Output]
) -> None:
    """Hold just those replaced levels that some of the table's published outputs rest on."""
    needed = {output["baseline"]["sha256"] for output in outputs if "baseline" in output}
    needed -= {output["sha256"] for output in outputs}
    levels = identifier(levels_of(table))
    found = connection.execute(f"SELECT DISTINCT edition FROM {levels} WHERE scenario IS NULL").fetchall()
    held = {edition for (edition,) in found}
    for edition in held - needed:
        connection.execute(f"DELETE FROM {levels} WHERE scenario IS NULL AND edition = {literal(edition)}")
    for edition in sorted(needed - held):
        _insert_levels(connection, home, table, {"sha256": edition}, "* REPLACE (NULL AS scenario)")


def scan(home: Home, table: Table, outputs: list[Output]) -> str:
    """Stored files with the published table's columns, whichever of them the files hold."""
    columns = ", ".join(identifier(column.name) for column in table.columns)
    none = f"FROM {identifier(levels_of(table))} LIMIT 0"
    return f"SELECT {columns} FROM (({none}) UNION ALL BY NAME FROM {_files(home, outputs)})"


def _insert_levels(
    connection: duckdb.DuckDBPyConnection, home: Home, table: Table, output: Output, columns: str
) -> None:
    rows = f"SELECT {columns}, {literal(output['sha256'])} FROM ({scan(home, table, [output])})"
    connection.execute(f"INSERT INTO {identifier(levels_of(table))} {rows}")


def parquet_files(paths: list[Path]) -> str:
    listed = ", ".join(literal(_without_wildcards(str(path))) for path in paths)
    return f"read_parquet([{listed}], union_by_name = true, hive_partitioning = false)"


def _files(home: Home, outputs: list[Output]) -> str:
    return parquet_files([linked_path(home, output) for output in outputs])


def _without_wildcards(path: str) -> str:
    return "".join(f"[{letter}]" if letter in "*?[" else letter for letter in path)
