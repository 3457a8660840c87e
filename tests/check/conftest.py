import pytest

from symrel.check import comparisons, evidence


@pytest.fixture
def no_methods(monkeypatch):
    monkeypatch.setattr(comparisons, "main_comparisons", lambda *_: {})
    monkeypatch.setattr(comparisons, "further_comparisons", lambda *_: {})


@pytest.fixture
def no_evidence(monkeypatch):
    monkeypatch.setattr(evidence, "BESIDE_THE_SWEEP", {})
    monkeypatch.setattr(evidence, "AFTER_THE_SWEEP", {})
    monkeypatch.setattr(evidence, "OF_THE_POLYNOMIAL", {})
