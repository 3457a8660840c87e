"""Long numbers in LaTeX, written so that lines can break within them."""

from __future__ import annotations

import re

# A fraction of two numbers, with any factors such as p or (1 - p) that stand in its numerator.
_FACTOR = r" ?(?:\\left\([^()]*\\right\)|\\?[A-Za-z]++)(?:[_^]\{[\w ]+\})*"
_FRACTION = re.compile(rf"\\frac\{{(\d+)?((?:{_FACTOR})*)\}}\{{(\d+)\}}")


def breakable(formula: str, room: int) -> str:
    r"""With a slash for each fraction of over `room` digits, so that lines can break within it.

    >>> print(breakable(r"\frac{1}{3} + \frac{7 p^{2}}{1000000}", 6))
    \frac{1}{3} + (7/\allowbreak 10000\allowbreak 00) p^{2}
    """

    def slashed(fraction: re.Match[str]) -> str:
        above, symbols, below = fraction[1] or "1", fraction[2].strip(), fraction[3]
        if max(len(above) + len(symbols), len(below)) <= room:
            return fraction[0]
        number = f"{above}/\\allowbreak {below}"
        return f"({number}) {symbols}" if symbols else number

    long_number = re.compile(rf"(?<![\d.])\d{{{room + 1},}}")
    return long_number.sub(
        lambda digits: r"\allowbreak ".join(re.findall(r"\d{1,5}", digits[0])),
        _FRACTION.sub(slashed, formula),
    )
