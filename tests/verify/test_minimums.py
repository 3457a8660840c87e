"""`make minimums` installs exactly the lower bounds that pyproject.toml declares."""

import pytest

from verify.minimums import constraints

PROJECT = """
[project]
dependencies = ["dd>=0.6,<0.7", "z3-solver >= 4.12.4"]
[project.optional-dependencies]
testing = ["hypothesis>=6.100"]
cluster = ["dask[distributed]<2030,>=2024.8"]
test = ["hypothesis>=6.100"]
lint = ["types-psutil"]
"""


def test_each_requirement_is_held_at_its_lower_bound():
    expected = ["dask==2024.8", "dd==0.6", "hypothesis==6.100", "z3-solver==4.12.4"]
    assert constraints(PROJECT) == expected


def test_a_requirement_without_one_is_refused():
    with pytest.raises(ValueError, match=r"dd<0\.7 has no lower bound"):
        constraints(PROJECT.replace(">=0.6,", ""))
