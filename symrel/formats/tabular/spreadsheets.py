"""What a spreadsheet takes for a formula, and what it leaves of one that has failed."""

import re

# A spreadsheet runs a cell that starts so; where semicolons delimit, a cell starts after one.
FORMULA = re.compile(r"(?!-\d+(?:\.\d+)?\Z)[=+\-@\uff1d\uff0b\uff0d\uff20]")
INNER_FORMULA = re.compile(r"[;\t\n][\s\"]*(?!-\d+(?:\.\d+)?(?:;|\Z))[=+\-@]")

FORMULA_ERRORS = frozenset(
    {"#NULL!", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#N/A", "#SPILL!", "#CALC!"}
)
