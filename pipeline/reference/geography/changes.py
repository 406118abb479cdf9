"""County codes that differ between agencies or over time. Model-labelled.

The areas are BEA's counties of 2002, under today's code where one was only renamed.
"""

# BEA joins small independent cities to the county around them, and Kalawao to Maui.
COMBINATIONS: dict[str, tuple[str, ...]] = {
    "15901": ("15009", "15005"),
    "51901": ("51003", "51540"),
    "51903": ("51005", "51580", "51560"),
    "51907": ("51015", "51790", "51820"),
    "51911": ("51031", "51680"),
    "51913": ("51035", "51640"),
    "51918": ("51053", "51570", "51730"),
    "51919": ("51059", "51600", "51610"),
    "51921": ("51069", "51840"),
    "51923": ("51081", "51595"),
    "51929": ("51089", "51690"),
    "51931": ("51095", "51830"),
    "51933": ("51121", "51750"),
    "51939": ("51143", "51590"),
    "51941": ("51149", "51670"),
    "51942": ("51153", "51683", "51685"),
    "51944": ("51161", "51775"),
    "51945": ("51163", "51530", "51678"),
    "51947": ("51165", "51660"),
    "51949": ("51175", "51620"),
    "51951": ("51177", "51630"),
    "51953": ("51191", "51520"),
    "51955": ("51195", "51720"),
    "51958": ("51199", "51735"),
}

# Alaskan areas split after 2001 stay whole.
REJOINED: dict[str, tuple[str, ...]] = {
    "02232": ("02105", "02230"),
    "02261": ("02063", "02066"),
    "02280": ("02195", "02275"),
}

# A retired code, and the area that now holds its ground.
SUCCESSORS: dict[str, str] = {
    "02140": "02188",  # Kobuk became Northwest Arctic
    "02201": "02198",  # Prince of Wales-Outer Ketchikan became Prince of Wales-Hyder
    "02270": "02158",  # Wade Hampton became Kusilvak
    "12025": "12086",  # Dade became Miami-Dade
    "29193": "29186",  # Ste. Genevieve was renumbered
    "30113": "30067",  # Yellowstone National Park went mostly to Park
    "32025": "32510",  # Ormsby became Carson City
    "46113": "46102",  # Shannon became Oglala Lakota
    "46131": "46071",  # Washabaugh joined Jackson
    "51123": "51800",  # Nansemond joined Suffolk
    "51515": "51019",  # Bedford city joined its county
    "51780": "51083",  # South Boston joined Halifax
    "51909": "51019",  # BEA's former code for Bedford with its city
}

# Names of the areas that a list of counties may lack, or know under an older name.
AREA_NAMES: dict[str, str] = {
    "02158": "Kusilvak Census Area",
    "02232": "Skagway-Hoonah-Angoon Census Area",
    "02261": "Valdez-Cordova Census Area",
    "02280": "Wrangell-Petersburg Census Area",
    "09001": "Fairfield County",
    "09003": "Hartford County",
    "09005": "Litchfield County",
    "09007": "Middlesex County",
    "09009": "New Haven County",
    "09011": "New London County",
    "09013": "Tolland County",
    "09015": "Windham County",
    "46102": "Oglala Lakota County",
}

# Residents of 2020 in each overlap of a Connecticut planning region with a county. The overlaps are
# whole towns. A test holds both margins to the Census Bureau's counts of counties and of regions.
CONNECTICUT_OVERLAPS: dict[str, dict[str, int]] = {
    "09110": {"09003": 827_245, "09013": 149_003},
    "09120": {"09001": 325_778},
    "09130": {"09007": 164_245, "09011": 9_980},
    "09140": {"09001": 40_869, "09003": 60_833, "09005": 54_326, "09009": 294_348},
    "09150": {"09011": 2_570, "09013": 785, "09015": 91_993},
    "09160": {"09003": 11_420, "09005": 101_083},
    "09170": {"09009": 570_487},
    "09180": {"09011": 256_005, "09015": 24_425},
    "09190": {"09001": 590_772, "09005": 29_777},
}

BROOMFIELD = "08014"
BROOMFIELD_FIRST_YEAR = 2002
# The part of each county's 2000 population that went to Broomfield: one less the ratio of the
# Census Bureau's estimates base (new boundaries) to its census count (old boundaries).
BROOMFIELD_SHARES: dict[str, float] = {
    "08001": 0.0434,
    "08013": 0.0738,
    "08059": 0.0030,
    "08123": 0.0009,
}

# QCEW's overseas, multi-county, out-of-state and unknown rows, and CBP's statewide row.
UNALLOCATED_COUNTIES = ("995", "996", "997", "998", "999")
