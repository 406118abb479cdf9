"""Finds a place from what a person typed: a FIPS code, a postal code or a name."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Collection

import polars as pl

from tiebout.pipeline.errors import TieboutError, suggestion
from tiebout.pipeline.geography.crosswalk import area_of

KIND_OF_COUNTY = re.compile(r" (county|parish|city and borough|borough|census area|municipality|city)$")
MOST_LISTED = 8


def fold(text: str) -> str:
    """Text without case, accents, punctuation or extra spaces."""
    plain = unicodedata.normalize("NFKD", text.replace("&", " and ")).encode("ascii", "ignore").decode()
    return re.sub(
        r"\bsaint\b", "st", " ".join(re.sub(r"[^a-z0-9]+", " ", plain.lower().replace("'", "")).split())
    )


class PlaceNames:
    def __init__(self, places: pl.DataFrame) -> None:
        """`places` holds rows of history.place."""
        self._labels: dict[str, str] = {}
        self._states: dict[str, str] = {}
        self._counties: dict[str, set[str]] = defaultdict(set)
        self._within: dict[str, list[str]] = defaultdict(list)
        state_names = dict(places.filter(kind="state").select("fips", "name").rows())
        for fips, name, kind, state, postal in places.select(
            "fips", "name", "kind", "state", "postal"
        ).rows():
            self._labels[fips] = name if kind == "state" else f"{name}, {postal}"
            if kind == "state":
                self._states |= {fold(name): fips, fold(postal): fips}
                continue
            self._within[state].append(fips)
            for part in map(fold, {name, *name.split(" + ")}):
                for form in {part, KIND_OF_COUNTY.sub("", part)}:
                    for suffix in ("", postal, state_names[state]):
                        self._counties[f"{form} {fold(suffix)}".strip()].add(fips)

    def label(self, fips: str) -> str:
        return self._labels[fips]

    def counties_of(self, fips: str) -> list[str]:
        """A state's county areas, or the county itself."""
        return self._within.get(fips, [fips])

    def find(self, text: str, prefer: Collection[str] = ()) -> str:
        """The place's FIPS code. Of counties that share a name, it takes the only one in `prefer`."""
        if code := re.fullmatch(r"(\d{1,5})(?:\.0+)?", text.strip("\"'= ")):
            fips = area_of(code[1].zfill(2) + "000" if len(code[1]) <= 2 else code[1].zfill(5))
            if fips not in self._labels:
                raise TieboutError(f"There is no place with the FIPS code {text.strip()}.")
            return fips
        if state := self._states.get(fold(text)):
            return state
        found = self._counties.get(fold(text), set())
        found = found & set(prefer) or found
        if len(found) == 1:
            return min(found)
        if found:
            options = [f"{self._labels[fips]} ({fips})" for fips in sorted(found)]
            more = f"; or one of {len(options) - MOST_LISTED} more" if len(options) > MOST_LISTED else ""
            raise TieboutError(
                f"Which {text.strip()!r}? Write one of: {'; '.join(options[:MOST_LISTED])}{more}."
            )
        raise TieboutError(f"There is no place named {text.strip()!r}.{self._suggest(text)}")

    def _suggest(self, text: str) -> str:
        labels = list(self._labels.values())
        return suggestion(text, labels) or suggestion(text, {label.split(",")[0] for label in labels})
