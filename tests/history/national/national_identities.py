"""The promises of `NationalPath`, written out apart from the code that keeps them."""

import numpy as np


def assert_identities(path):
    kinds = (path.consumption, path.investment, path.government)
    final = sum(np.einsum("yik,yk->yi", kind.bridge, kind.totals) for kind in kinds)
    use = np.einsum("yij,yj->yi", path.coefficients, path.output) + final + path.inventories
    np.testing.assert_allclose((1 - path.import_share) * use + path.exports, path.output, rtol=1e-10)
    costs = np.einsum("yi,yij->yj", path.price, path.coefficients) * path.output + path.value_added
    np.testing.assert_allclose(costs, path.price * path.output, rtol=1e-10)
    spending = path.price * (final + path.inventories + path.exports - path.import_share * use)
    np.testing.assert_allclose(spending.sum(axis=1), path.value_added.sum(axis=1), rtol=1e-10)
    np.testing.assert_allclose(path.price[0], 1, rtol=1e-10)
    for kind in kinds:
        np.testing.assert_allclose(kind.bridge.sum(axis=1), 1)
        assert (kind.bridge >= 0).all()
    assert (use > 0).all() and (path.exports >= 0).all() and (path.coefficients >= 0).all()
    assert ((path.import_share >= 0) & (path.import_share < 1)).all()
    assert (path.coefficients.sum(axis=1) < 1).all()
    assert all(np.isfinite(values).all() for values in path.income.values())
