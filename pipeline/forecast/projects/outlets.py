"""Where each dollar of a project goes: to production on site, or to goods made anywhere."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from tiebout.model.arrays import Floats, ratio, shares
from tiebout.model.national.path import INVESTMENT, NationalPath
from tiebout.model.projects.detail import Channel, DetailEconomy
from tiebout.model.projects.sizing import Profile, model_profile
from tiebout.pipeline.forecast.projects import kinds
from tiebout.pipeline.reference.classifications.demand import CARRIERS, WHOLESALE
from tiebout.pipeline.reference.classifications.industries import INDUSTRY_CODES, INDUSTRY_INDEX
from tiebout.pipeline.reference.detail.industries import DETAILED_INDEX, EMPLOYERS
from tiebout.pipeline.reference.detail.search import Match

PRODUCER, TRANSPORT, WHOLESALER, RETAILER = range(4)
TRUCKS = INDUSTRY_INDEX["484"]
# The model's category of consumption, by the industry that makes what visitors buy.
CONSUMED_AS = {
    "721": "housing",
    **dict.fromkeys(("722", "311FT", "111CA"), "food"),
    "324": "gasoline",
    "315AL": "clothing",
    "3361MV": "vehicles",
    **dict.fromkeys((*CARRIERS, "485", "532RL"), "transportation"),
    **dict.fromkeys(("621", "622"), "health"),
}


def _nothing() -> Floats:
    return np.zeros(len(INDUSTRY_CODES))


@dataclass(frozen=True)
class Outlet:
    """A part of a project. Of each dollar, `on_site` is its own sales and the goods are the rest."""

    profile: Profile
    share: float = 1.0  # of the project's stated size
    on_site: float = 1.0
    domestic_goods: Floats = field(default_factory=_nothing)  # (I,), as is the next
    imported_goods: Floats = field(default_factory=_nothing)
    consumed_as: str = ""


class Outlets:
    def __init__(self, detail: DetailEconomy, nation: NationalPath) -> None:
        self.detail, self.nation = detail, nation
        carried = nation.investment.bridge[0][:, INVESTMENT.index("equipment")]
        carried = carried * np.isin(INDUSTRY_CODES, CARRIERS)
        self.carriers = shares(carried) if carried.any() else np.eye(len(carried))[TRUCKS]

    def profile(self, found: Match, industry: str) -> Profile:
        """The mean of the detailed industries, by output; or the model industry, if none of them is known."""
        detail = self.detail
        at = [DETAILED_INDEX[each.code] for each in found.detailed if each.industry == industry]
        weights = shares(detail.output[at] * detail.known[at])
        if not weights.any():
            return model_profile(self.nation, INDUSTRY_INDEX[industry])
        ratios = ("domestic", "imported", "jobs", "wages", "supplements", "proprietors_income")
        return Profile(
            INDUSTRY_INDEX[industry], True, *(weights @ getattr(detail, name)[at] for name in ratios)
        )

    def producers(self, found: Match) -> list[Outlet]:
        """A trader's sales are mostly goods that others make, so only its margin is its output."""
        outlets = []
        for industry in found.industries:
            margin = 1.0
            if industry in kinds.RETAIL:
                margin = self._shop(found, industry).on_site
            elif industry == WHOLESALE:
                channel, at = self.detail.households, _positions(kinds.GOODS)
                parts = channel.spent[at] @ channel.parts[at]
                margin = float(ratio(parts[WHOLESALER], parts[:RETAILER].sum())) or 1.0
            outlets.append(Outlet(self.profile(found, industry), on_site=margin))
        return outlets

    def equipment(self, found: Match, imported: float | None, dealers: bool) -> list[Outlet]:
        """Nothing is made on site, and nothing is bought in shops: a dealer is a wholesaler."""
        channel, outlets = self.detail.equipment, []
        channel = replace(channel, parts=shares(channel.parts * [1, 1, dealers, 0]))
        weights = self._weights(found, channel)
        for industry, share in zip(found.industries, weights, strict=True):
            if share:
                _, domestic, foreign = self._goods(_within(found, industry), channel, imported)
                outlets.append(Outlet(self.profile(found, industry), share, 0.0, domestic, foreign))
        return outlets

    def visitors(self, categories: Mapping[str, float]) -> list[Outlet]:
        outlets = []
        for name, weight in zip(categories, shares(list(categories.values())), strict=True):
            found = kinds.visitors_match(name)
            for industry, share in zip(
                found.industries, self._weights(found, self.detail.households), strict=True
            ):
                outlets.append(replace(self._purchase(found, industry), share=weight * share))
        return [outlet for outlet in outlets if outlet.share]

    def _purchase(self, found: Match, industry: str) -> Outlet:
        if industry in kinds.RETAIL:
            return self._shop(found, industry)
        if industry not in kinds.GOODS:
            return Outlet(
                self.profile(found, industry), consumed_as=CONSUMED_AS.get(industry, "other_services")
            )
        store = next((code for code, stock in kinds.STOCK.items() if industry in stock), kinds.GENERAL_STORE)
        seller = kinds.by_code(store)
        return self._resale(self.profile(seller, seller.industries[0]), _within(found, industry), industry)

    def _shop(self, found: Match, industry: str) -> Outlet:
        stores = [EMPLOYER_AT[at] for at in _within(found, industry)]
        stock = kinds.STOCK.get(stores[0] if len(stores) == 1 else "", kinds.GENERAL_GOODS)
        return self._resale(self.profile(found, industry), _positions(stock), stock[0])

    def _resale(self, seller: Profile, goods: list[int], maker: str) -> Outlet:
        retail, domestic, foreign = self._goods(goods, self.detail.households, None)
        return Outlet(seller, 1.0, retail, domestic, foreign, CONSUMED_AS.get(maker, "other_nondurables"))

    def _goods(self, at: list[int], channel: Channel, imported: float | None) -> tuple[float, Floats, Floats]:
        """Per dollar paid: the retail margin, and the rest by supplier at home and abroad."""
        weights = shares(channel.spent[at] if channel.spent[at].any() else np.ones(len(at)))
        parts = weights[:, None] * channel.parts[at]
        foreign = parts[:, PRODUCER] * (channel.import_share[at] if imported is None else imported)
        domestic = (parts[:, PRODUCER] - foreign) @ self.detail.makers[at]
        domestic += parts[:, TRANSPORT].sum() * self.carriers
        domestic[INDUSTRY_INDEX[WHOLESALE]] += parts[:, WHOLESALER].sum()
        return float(parts[:, RETAILER].sum()), domestic, foreign @ self.detail.makers[at]

    def _weights(self, found: Match, channel: Channel) -> Floats:
        """Each of a match's model industries' share of what such buyers spend on them all."""
        spent = np.array([channel.spent[_within(found, industry)].sum() for industry in found.industries])
        return shares(spent if spent.any() else np.ones(len(spent)))


EMPLOYER_AT = {DETAILED_INDEX[each.code]: each.code for each in EMPLOYERS}


def _positions(industries: Sequence[str]) -> list[int]:
    return [DETAILED_INDEX[each.code] for each in EMPLOYERS if each.industry in industries]


def _within(found: Match, industry: str) -> list[int]:
    return [DETAILED_INDEX[each.code] for each in found.detailed or EMPLOYERS if each.industry == industry]
