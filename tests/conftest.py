import pytest
from hypothesis import HealthCheck, settings

from symrel.check import comparisons, potts

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


@pytest.fixture
def without_textbook_rows(monkeypatch):
    """For tests that say exactly which of the rows by dd, enumeration and Z3 object."""
    monkeypatch.setattr(comparisons, "EXACT_METHODS", {})
    monkeypatch.setattr(potts, "CHECKS", {})
