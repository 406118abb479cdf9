"""The sample's first state by county, beside the other states."""

import pytest
from project_lab import ProjectLab


@pytest.fixture(scope="session")
def lab(sample):
    return ProjectLab(sample, 2021, area="XA")
