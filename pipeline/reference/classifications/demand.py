"""Where BEA's lines of final demand, and the Consumer Expenditure Survey's items, fall in the model.

The thirteen consumption categories are those of the national accounts before 2009, which Treyz and
Petraglia (1996) used: food includes restaurant meals, and household operation includes utilities and
telephones. The mappings are model-labelled.
"""

# The finest lines of NIPA table 2.4.5, which number the consumption bridge and SAPCE3 too.
CONSUMPTION_LINES = {
    "vehicles": (5, 6, 7),
    "furniture": (9, 10, 11, 12, 14, 18),
    "other_durables": (15, 16, 17, 20, 21, 22, 23, 24),
    "food": (27, 28, 29, 83, 84),
    "clothing": (32, 33, 34, 35),
    "gasoline": (37,),
    "fuel_oil": (38,),
    "other_nondurables": (40, 41, 42, 43, 44, 45, 46),
    "housing": (51, 52, 53, 54, 85),
    "household_operation": (56, 58, 59, 92, 97, 98, 99, 107),
    "transportation": (70, 71, 73, 74, 75, 94),
    "health": (62, 63, 64, 66, 67, 93),
    "other_services": (77, 78, 79, 80, 88, 89, 91, 101, 102, 103, 104, 105, 106, 108, 111),
}
ABROAD_LINES = (46, 108)  # net spending abroad, which BEA does not give for every state
CATEGORY_OF_LINE = {line: name for name, lines in CONSUMPTION_LINES.items() for line in lines}
CATEGORY_OF_LINE |= dict.fromkeys((109, 110), "other_services")  # the parts of net foreign travel

# Columns of the use table. State and local government is divided among its functions by parameters.
CONSUMPTION_COLUMN, INVENTORIES, EXPORTS, IMPORTS = "F010", "F030", "F040", "F050"
FINAL_COLUMNS = {
    "residential": ("F02R",),
    "nonresidential": ("F02S",),
    "equipment": ("F02E", "F02N"),
    "federal_civilian": ("F07C", "F07S", "F07E", "F07N"),
    "military": ("F06C", "F06S", "F06E", "F06N"),
}
STATE_AND_LOCAL_COLUMNS = {"consumption": ("F10C",), "investment": ("F10S", "F10E", "F10N")}

# Commodities that stand for the margins between producers' and purchasers' prices.
CARRIERS = ("481", "482", "483", "484", "486")
WHOLESALE = "42"
SPECIALIST_RETAIL = {"441": "vehicles", "445": "food"}
GENERAL_RETAIL = ("452", "4A0")

# The two commodities that no industry is named for: scrap and used goods; and noncomparable imports
# with the rest-of-the-world adjustment, which is mostly travel. The weights of its basket are assumed.
USED, OTHER = "Used", "Other"
TRAVEL_BASKET = {"721": 0.25, "722": 0.25, "4A0": 0.2, "61": 0.15, "713": 0.1, "485": 0.05}

# Items of the Consumer Expenditure tables, each by the start of its label. Gifts, pensions and Social
# Security are not consumption.
HOME_ENERGY_ITEMS = ("natural gas", "electricity")
SURVEY_ITEMS = {
    "vehicles": ("vehicle purchases",),
    "furniture": ("household furnishings and equipment", "audio and visual equipment and services"),
    "other_durables": ("other entertainment supplies", "medical supplies"),
    "food": ("food at home", "food away from home", "alcoholic beverages"),
    "clothing": ("apparel and services",),
    "gasoline": ("gasoline",),
    "fuel_oil": ("fuel oil and other fuels",),
    "other_nondurables": ("housekeeping supplies", "drugs", "pets, toys", "reading", "tobacco products"),
    "housing": ("shelter",),
    "household_operation": (
        *HOME_ENERGY_ITEMS,
        "telephone services",
        "water and other public services",
        "household operations",
    ),
    "transportation": ("other vehicle expenses", "public and other transportation"),
    "health": ("health insurance", "medical services"),
    "other_services": (
        "fees and admissions",
        "personal care products and services",
        "education",
        "miscellaneous",
        "life and other personal insurance",
    ),
}
