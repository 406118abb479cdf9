"""The data dictionary: every table, view and macro of the warehouse."""

from collections.abc import Iterator, Sequence

from tiebout.pipeline.engine import catalog
from tiebout.pipeline.engine.products import Column
from tiebout.pipeline.operations.manual.markdown import code, link, page, table
from tiebout.pipeline.warehouse.comments import Script, described
from tiebout.pipeline.warehouse.layout import scripts
from tiebout.pipeline.warehouse.meta import META_TABLES

MOST_VALUES_LISTED = 14
INTRODUCTION = """\
What `warehouse.duckdb` holds. The same text is in the file, as comments: see `duckdb_columns()`.

- Places are five-character FIPS text: `49000` is Utah.
- Money is in each year's dollars, unless the name starts with `real_`: those are in the vintage year's.
- Tables hold every vintage, area and scenario that has been run. Filter on all three before a sum.
- A key column is in **bold**. A type that ends in `?` may be null."""


def data_dictionary() -> str:
    entries = {
        name: (
            declared.meaning,
            _columns(declared.columns, len(declared.partition_columns) + len(declared.key)),
        )
        for name, declared in catalog.published_tables().items()
    }
    entries |= {name: (meaning, _columns(columns, 0)) for name, (meaning, columns) in META_TABLES.items()}
    objects = described(scripts().values())
    entries |= {view.name: (view.meaning, _view(view)) for view in objects if view.kind == "VIEW"}
    schemas: dict[str, list[str]] = {}
    for name in sorted(entries):
        schemas.setdefault(name.partition(".")[0], []).append(name)
    contents = [(code(schema), ", ".join(map(link, names))) for schema, names in schemas.items()]
    macros = [
        (
            code(macro.name + macro.arguments),
            "table" if macro.kind == "MACRO TABLE" else "value",
            macro.meaning,
        )
        for macro in objects
        if macro.kind != "VIEW"
    ]
    return page(
        "Data dictionary",
        INTRODUCTION,
        table(["Schema", "Tables and views"], contents),
        "## Macros",
        "The [SQL cookbook](sql-cookbook.md) has examples.",
        table(["Call", "Gives a", "Meaning"], macros),
        *_sections(schemas, entries),
    )


def _sections(schemas: dict[str, list[str]], entries: dict[str, tuple[str, str]]) -> Iterator[str]:
    for schema, names in schemas.items():
        yield f"## {schema}"
        for name in names:
            yield from (f"### {name}", f"{entries[name][0]}.", entries[name][1])


def _columns(columns: Sequence[Column], keys: int) -> str:
    rows = []
    for at, column in enumerate(columns):
        listed = 0 < len(column.allowed) <= MOST_VALUES_LISTED
        meaning = (
            f"{column.meaning}. One of {', '.join(map(code, column.allowed))}" if listed else column.meaning
        )
        name = f"**{code(column.name)}**" if at < keys else code(column.name)
        rows.append((name, column.type + "?" * column.nullable, column.unit, meaning))
    return table(["Column", "Type", "Unit", "Meaning"], rows)


def _view(view: Script) -> str:
    own = [(code(name), meaning) for name, meaning in view.own_columns.items()]
    others = f"{'Other columns' if own else 'Its columns'} are as in {', '.join(map(link, view.like))}."
    return f"{table(['Column', 'Meaning'], own)}\n\n{others}" if own else others
