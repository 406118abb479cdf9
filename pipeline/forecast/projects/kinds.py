"""What `industry` and `categories` name for each kind of project. The mappings are model-labelled."""

from collections.abc import Mapping

from tiebout.pipeline.engine.errors import TieboutError
from tiebout.pipeline.reference.classifications.industries import GOVERNMENT, INDUSTRIES
from tiebout.pipeline.reference.detail import search
from tiebout.pipeline.reference.detail.industries import DETAILED, DETAILED_INDEX, EMPLOYERS
from tiebout.pipeline.reference.detail.search import CONSTRUCTION, Match
from tiebout.pipeline.reference.geography.names import fold

MANUFACTURING = tuple(industry.code for industry in INDUSTRIES if industry.sector == "31G")
GOODS = ("111CA", "113FF", "211", "212", *MANUFACTURING)
RETAIL = tuple(industry.code for industry in INDUSTRIES if industry.sector == "44RT")
SOFTWARE = ("511", "54")
# What each of the usual categories of visitors' spending is spent on, or where.
VISITOR_CATEGORIES = {
    "lodging": "721",
    "restaurants": "722",
    "groceries": "445",
    "fuel": "447000",
    "clothing": "315AL",
    "shopping": "4B0000",
    "recreation": "713900",
    "entertainment": "711AS",
    "transport": "485",
    "car rental": "532100",
}
OTHER_WORDS = {
    "meals": "restaurants",
    "dining": "restaurants",
    "gas": "fuel",
    "gasoline": "fuel",
    "retail": "shopping",
    "retail trade": "shopping",
    "44rt": "shopping",
    "44 45": "shopping",
    "souvenirs": "shopping",
    "transportation": "transport",
    "local transport": "transport",
}
# The model industries whose goods each kind of store sells. The other stores sell GENERAL_GOODS.
STOCK = {
    "441000": ("3361MV",),
    "445000": ("311FT", "111CA"),
    "446000": ("325",),
    "447000": ("324",),
    "448000": ("315AL",),
}
GENERAL_GOODS = ("339", "315AL", "313TT", "337", "334", "335", "322", "326", "327", "332")
GENERAL_STORE = "4B0000"
# The public counterpart of a private model industry.
PUBLIC = {"61": "GSLGE", "621": "GSLGH", "622": "GSLGH", "623": "GSLGH", "485": "S00201", "22": "S00202"}
HIGHWAYS = "2332C0"
HOUSING = ("233411", "233412", "2334A0", "230302")


def check(
    kind: str, industry: str | None, categories: Mapping[str, float] | None, public: bool, sized: bool
) -> None:
    if kind == "visitors":
        for name in categories or filter(None, [industry]):
            visitors_match(name)
    else:
        project_match(kind, industry, public, sized)


def project_match(kind: str, name: str | None, public: bool, sized: bool) -> Match:
    if kind == "construction":
        return _structure(name)
    if kind == "equipment":
        return _equipment(name)
    assert name is not None
    found = _public(search.match(name)) if public else search.match(name)
    if sized and len(found.industries) > 1:
        raise TieboutError(
            f"{name!r} covers the model industries {', '.join(found.industries)}; name one, "
            "or a detailed industry within it."
        )
    whole = {each for each in EMPLOYERS if each.industry in found.industries}
    if not sized and found.detailed and set(found.detailed) != whole:
        raise TieboutError(
            f"The data do not give a region's size in {found.label}. Give its `jobs` or `sales`, "
            f"or name the whole model industry, {' or '.join(found.industries)}."
        )
    return found


def visitors_match(name: str) -> Match:
    category = OTHER_WORDS.get(fold(name), fold(name))
    try:
        found = search.match(VISITOR_CATEGORIES.get(category, name))
    except TieboutError as error:
        raise TieboutError(f"{error} The usual categories are {', '.join(VISITOR_CATEGORIES)}.") from None
    if set(found.industries) & {CONSTRUCTION, "42"}:
        raise TieboutError(f"Visitors do not buy from {found.label}.")
    return found


def by_code(code: str) -> Match:
    return search.of_detailed((DETAILED[DETAILED_INDEX[code]],))


def _structure(name: str | None) -> Match:
    found = search.match(name or CONSTRUCTION, prefer=[CONSTRUCTION])
    if found.industries != (CONSTRUCTION,):
        structures = "; ".join(each.name for each in DETAILED if each.industry == CONSTRUCTION)
        raise TieboutError(f"{name!r} is not a kind of structure. They are: {structures}.")
    return found


def _equipment(name: str | None) -> Match:
    if name is None or fold(name) in ("equipment", "all"):
        return Match("the nation's mix of equipment", MANUFACTURING)
    found = search.match("511200" if fold(name) == "software" else name, prefer=MANUFACTURING)
    if not set(found.industries) <= {*MANUFACTURING, *SOFTWARE}:
        raise TieboutError(
            f'{found.label} makes no equipment. Name what is bought, such as "servers" or "Machinery", '
            "or leave `industry` out for the nation's mix."
        )
    return found


def _public(found: Match) -> Match:
    if set(found.industries) <= set(GOVERNMENT):
        return found
    if len(found.industries) > 1 or found.industries[0] not in PUBLIC:
        raise TieboutError(
            f"{found.label} has no public counterpart: only schools, health care, transit and utilities do. "
            "`tiebout industries government` lists the public industries."
        )
    water = [each.code for each in found.detailed] == ["221300"]
    return by_code("S00203" if water else PUBLIC[found.industries[0]])
