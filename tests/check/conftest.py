import pytest

from symrel.check import comparisons


@pytest.fixture
def no_methods(monkeypatch):
    monkeypatch.setattr(comparisons, "main_comparisons", lambda *_: {})
    monkeypatch.setattr(comparisons, "further_comparisons", lambda *_: {})
