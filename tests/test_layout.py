"""One name for one thing."""

import ast
from collections import Counter
from pathlib import Path

import symrel


def test_no_class_name_is_defined_twice():
    trees = (ast.parse(path.read_bytes()) for path in Path(symrel.__file__).parent.rglob("*.py"))
    names = Counter(x.name for tree in trees for x in ast.walk(tree) if isinstance(x, ast.ClassDef))
    assert len(names) > 100
    assert [name for name, count in names.items() if count > 1] == []
