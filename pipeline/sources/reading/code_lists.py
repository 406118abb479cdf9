"""An agency's list of codes on the model's, through the splits and mergers between its editions."""

import re
from collections.abc import Mapping, Sequence

import numpy as np

from tiebout.model.arrays import Floats
from tiebout.pipeline.engine.errors import InputError


def regroup(where: object, published: Sequence[str], patterns: Mapping[str, str]) -> Floats:
    """(ours, published) ones where a published code belongs to one of ours.

    `patterns` gives each of our codes a regular expression for the published ones. A row with several
    ones is a code that the agency split, and a column with several is one that it merged. A subtotal
    listed beside its parts belongs to none. Any other code left over is an error, so that none is lost.
    """
    leaves = np.array([not _is_subtotal(code, published) for code in published])
    found = leaves * np.array(
        [[bool(re.fullmatch(pattern, code)) for code in published] for pattern in patterns.values()]
    )
    lacking = [code for code, row in zip(patterns, found, strict=True) if not row.any()]
    unknown = [published[at] for at in np.flatnonzero(leaves & ~found.any(axis=0)).tolist()]
    faults = [f"has no code for the industries {', '.join(lacking)}"] if lacking else []
    faults += [f"has the unknown codes {', '.join(unknown)}"] if unknown else []
    if faults:
        raise InputError(where, None, ", and ".join(faults))
    return found.astype(float)


def parts_of(code: str, published: Sequence[str]) -> list[str]:
    """A code itself, or else the two or more longer codes into which it was split."""
    if code in published:
        return [code]
    parts = [part for part in published if part.startswith(code) and not _is_subtotal(part, published)]
    return parts if len(parts) > 1 else []


def _is_subtotal(code: str, published: Sequence[str]) -> bool:
    stem = code.rstrip("0")
    return any(other != code and other.startswith(stem) for other in published)
