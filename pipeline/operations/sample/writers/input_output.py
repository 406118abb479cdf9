"""The sample's make and use tables and its consumption bridge."""

from pathlib import Path

import numpy as np

from tiebout.model.arrays import Floats, shares
from tiebout.pipeline.history.national.input_output import COMMODITIES, IO_CODES, MEMBERSHIP, VALUE_ADDED_ROWS
from tiebout.pipeline.operations.sample.economy import SampleEconomy
from tiebout.pipeline.operations.sample.writers._sheets import Rows, write_sheets
from tiebout.pipeline.reference.classifications.demand import CONSUMPTION_LINES

YEARS = (2012, 2018)
FINAL = ["F010", "F02S", "F02E", "F02N", "F02R", "F030", "F040", "F050"]
FINAL += [f"F{level}{kind}" for level in ("06", "07", "10") for kind in "CSEN"]
GOODS = [code for code in IO_CODES if code[0] in "13" or code[:2] == "21"]
PUBLIC = ["GFGD", "GFGN", "GSLG"]
FOR_HOUSEHOLDS = ["441", "445", "452", "4A0", "HS", "61", "621", "622", "623", "624", "713", "722", "23"]
# Where final sales go, if not to consumers.
BUYERS = {
    "23": {"F02R": 0.42, "F02S": 0.36, "F10S": 0.22},
    "GFGD": {"F06C": 1.0},
    "GFGN": {"F07C": 1.0},
    "GSLG": {"F10C": 1.0},
    "5415": {"F02N": 0.8, "F040": 0.2},
    "5412OP": {"F02N": 0.7, "F040": 0.3},
    "42": {"F010": 0.6, "F02E": 0.25, "F040": 0.15},
    **{code: {"F010": 0.6, "F040": 0.38, "F030": 0.02} for code in GOODS},
    **{code: {"F010": 0.2, "F02E": 0.5, "F06E": 0.05, "F040": 0.25} for code in GOODS if code[:2] == "33"},
}
SELLERS = {
    "vehicles": "3361MV 3364OT",
    "furniture": "321 334 335 337",
    "other_durables": "327 331 332 333 339",
    "food": "111CA 113FF 311FT 722",
    "clothing": "313TT 315AL",
    "gasoline": "324",
    "fuel_oil": "211",
    "other_nondurables": "212 213 322 323 325 326",
    "housing": "HS ORE 721",
    "household_operation": "22 513 562 GFE GSLE",
    "transportation": "481 482 483 484 485 486 487OS",
    "health": "621 622 623",
}
MARGINS = {"wholesale": ["42"], "retail": ["441", "445", "452", "4A0"]}


def write(folder: Path, economy: SampleEconomy) -> None:
    make, use, bridge = {}, {}, {}
    for year in YEARS:
        at = list(economy.years).index(year)
        value_added, compensation = (
            np.round(each[:, at].sum(axis=0) / 1e6 @ shares(MEMBERSHIP))
            for each in (economy.value_added, economy.compensation)
        )
        inputs, final = _flows(value_added)
        sales = np.hstack([inputs, final])
        unmade = np.zeros((2, sales.shape[1]))
        factors = np.pad(
            [compensation, 0 * compensation, value_added - compensation], ((0, 0), (0, len(FINAL)))
        )
        use[str(year)] = _sheet(
            [*COMMODITIES, *VALUE_ADDED_ROWS], [*IO_CODES, *FINAL], np.vstack([sales, unmade, factors])
        )
        make[str(year)] = _sheet(IO_CODES, COMMODITIES, np.pad(np.diag(sales.sum(axis=1)), ((0, 0), (0, 2))))
        bridge[str(year)] = _bridge(dict(zip(IO_CODES, final[:, 0].tolist(), strict=True)))
    target = folder / "bea" / "io"
    write_sheets(target / "IOMake_Before_Redefinitions_PRO_Summary.xlsx", make)
    write_sheets(target / "IOUse_Before_Redefinitions_PRO_Summary.xlsx", use)
    write_sheets(target / "PCEBridge_Summary.xlsx", bridge)


def _flows(value_added: Floats) -> tuple[Floats, Floats]:
    """Intermediate and final sales that balance this value added, in millions."""
    goods = np.isin(IO_CODES, GOODS)
    purchases = value_added * np.where(goods, 1.2, 0.5)
    output = value_added + purchases
    imports = np.round(output * goods * 0.2)
    to_business = (output + imports) * np.where(np.isin(IO_CODES, FOR_HOUSEHOLDS), 0.02, 0.6)
    to_business[np.isin(IO_CODES, PUBLIC)] = 0
    random = np.random.default_rng(1)
    affinity = random.uniform(0.5, 1.5, (len(output), len(output))) * np.where(goods[:, None] == goods, 2, 1)
    inputs = np.round(shares(to_business[:, None] * affinity, axis=0) * purchases)
    left = value_added + inputs.sum(axis=0) + imports - inputs.sum(axis=1)
    weights = np.array([[BUYERS.get(code, {"F010": 1}).get(name, 0) for name in FINAL] for code in IO_CODES])
    final = np.round(left[:, None] * weights)
    final[:, FINAL.index("F050")] = -imports
    return inputs, final


def _sheet(rows: list[str], columns: list[str], values: Floats) -> Rows:
    title = [["Synthetic input-output table"], ["(Millions of dollars)"], [], [], []]
    cells = [
        [code, code, *(cell or "..." for cell in row)]
        for code, row in zip(rows, values.tolist(), strict=True)
    ]
    foot: Rows = [[None, "Total", *values.sum(axis=0).tolist()], [], ["Note. Detail may not add to total."]]
    return [*title, [None, "Commodities/Industries", *columns], ["IOCode", "Name", *columns], *cells, *foot]


def _bridge(consumption: dict[str, float]) -> Rows:
    category = {code: name for name, codes in SELLERS.items() for code in codes.split()}
    goods = sum(consumption[code] for code in GOODS)
    rates = [sum(consumption[code] for code in codes) / goods for codes in MARGINS.values()]
    traders = [code for codes in MARGINS.values() for code in codes]
    rows: list[list[object]] = [
        ["Synthetic PCE Bridge Table"],
        ["NIPA Line", "PCE Category", "Commodity Code"],
    ]
    for code, value in consumption.items():
        if value and code not in traders:
            name = category.get(code, "other_services")
            parts = [value, 0, *(round(value * rate * (code in GOODS)) for rate in rates)]
            rows.append([CONSUMPTION_LINES[name][0], name, code, code, *parts, sum(parts)])
    return rows
