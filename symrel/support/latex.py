"""Names and formulas in LaTeX that every engine compiles, with the base fonts."""

from __future__ import annotations

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable
from typing import Any

_SIGNS = {character: "\\" + character for character in "#$%&_{}"} | {
    " -- ": " -- ",
    " -> ": r"$\to$",
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    # A bracket or star would be read as an argument of the \\ that ends the row before.
    "[": "{[}",
    "]": "{]}",
    "*": "{*}",
    # These would merge with a neighbour into a dash or a double quote.
    "-": "-{}",
    "'": "{'}",
    "`": r"\`{}",
    '"': r"\texttt{\char34}",
    "×": r"$\times$",
    "−": "$-$",
    "·": r"$\cdot$",
}
_LETTERS = dict(zip("ßæÆœŒøØłŁ", ["ss", "ae", "AE", "oe", "OE", "o", "O", "l", "L"], strict=True))
_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327",
        "`'^~=u.\"rHvc",
        strict=True,
    )
)
_GREEK_NAMES = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho varsigma "
    "sigma tau upsilon phi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega"
)
_GREEK_COMMANDS = {name: "\\" + name for name in _GREEK_NAMES.split()}
_GREEK = dict(zip("αβγδεζηθικλμνξπρςστυφχψωΓΔΘΛΞΠΣΥΦΨΩ", _GREEK_COMMANDS.values(), strict=True))
# TeX has no command for a letter that is shaped like a Latin one. Italics tell the two apart.
_LIKE_LATIN = dict(zip("οΑΒΕΖΗΙΚΜΝΟΡΤΧ", "oABEZHIKMNOPTX", strict=True))  # noqa: RUF001
_GREEK_ACCENTS = {"": "{}", "\u0301": r"\acute{{{}}}", "\u0308": r"\ddot{{{}}}"}

_LETTER = "".join(_GREEK)
_PLAIN_SYMBOL = re.compile(
    rf"([A-Za-z][A-Za-z0-9]*?|[{_LETTER}])([0-9]*)((?:_(?:[A-Za-z0-9]+|[{_LETTER}]))*)"
)

# A fraction of two numbers, with any factors such as p or (1 - p) that stand in its numerator.
_FACTOR = r" ?(?:\\left\([^()]*\\right\)|\\?[A-Za-z]++)(?:[_^]\{[\w ]+\})*"
_FRACTION = re.compile(rf"\\frac\{{(\d+)?((?:{_FACTOR})*)\}}\{{(\d+)\}}")


def escaped_latex(text: str) -> str:
    r"""Any text, for text mode. A character that the base fonts lack is spelled as its code point.

    >>> print(escaped_latex("Zürich_1 -> 東"))
    Z\"{u}rich\_1$\to$$\langle$U+6771$\rangle$
    """
    parts = re.findall(r" -- | -> |.", unicodedata.normalize("NFC", text), re.DOTALL)
    escaped = "".join(_SIGNS.get(part) or _character(part) for part in parts)
    return re.sub("(?<= ) ", "~", escaped)  # TeX would close up a run of spaces


def formula_latex(formula: Any, among: Iterable[Any] = (), **settings: Any) -> str:
    r"""A SymPy expression, for math mode, with no two of its symbols or those `among` alike.

    SymPy's own spelling of a name can lose letters: it takes the end of `local` for a font.

    >>> import sympy
    >>> print(formula_latex(sympy.Symbol("p_local") * sympy.Symbol("50%")))
    \mbox{50\%} p_{local}
    """
    import sympy

    symbols = sympy.Tuple(formula, *among).atoms(sympy.Symbol)
    spellings = {symbol.name: _subscripted(symbol.name) for symbol in symbols}
    uses = Counter(spellings.values())
    plain = {name: latex for name, latex in spellings.items() if latex and uses[latex] == 1}
    names = {symbol: plain.get(symbol.name) or _boxed(symbol.name) for symbol in symbols}
    written = sympy.latex(formula, symbol_names=names, **settings)
    return re.sub(r"[^\0-\x7f]+", lambda name: _boxed(name[0]), written)  # as of a function


def latex_lines(environment: str, lines: Iterable[str], columns: str = "") -> str:
    """Lines of LaTeX in an environment such as `aligned`, or in an `array` with its columns."""
    start = rf"\begin{{{environment}}}" + (f"{{{columns}}}" if columns else "")
    return "\n".join([start, " \\\\\n".join(lines), rf"\end{{{environment}}}"])


def latex_stack(*parts: str) -> str:
    """Formulas and tables, one under another, for math mode."""
    return latex_lines("gathered", parts) if parts[1:] else parts[0]


def breakable(formula: str, room: int) -> str:
    r"""A formula whose lines can break: each fraction of over `room` digits gets a slash.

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


def _subscripted(name: str) -> str | None:
    """A name such as p1, p_fibre or lambda_2 as it is written by hand; None for any other."""
    if not (found := _PLAIN_SYMBOL.fullmatch(name)):
        return None
    parts = filter(None, [found[1], found[2], *found[3].split("_")])
    base, *below = (_GREEK.get(part) or _GREEK_COMMANDS.get(part, part) for part in parts)
    return f"{base}_{{{','.join(below)}}}" if below else base


def _boxed(name: str) -> str:
    return rf"\mbox{{{escaped_latex(name)}}}"


def _character(character: str) -> str:
    if character.isascii() and character.isprintable():
        return character
    if character in _LETTERS:
        return rf"\{_LETTERS[character]}{{}}"
    parts = unicodedata.normalize("NFD", character)
    base, marks = parts[0], parts[1:]
    if base.isascii() and base.isalpha() and marks in _ACCENTS:
        return rf"\{_ACCENTS[marks]}{{{base}}}"
    if (greek := _GREEK.get(base) or _LIKE_LATIN.get(base)) and marks in _GREEK_ACCENTS:
        return f"${_GREEK_ACCENTS[marks].format(greek)}$"
    return rf"$\langle$U+{ord(character):04X}$\rangle$"
