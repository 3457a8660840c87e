"""The views of a reliability polynomial, each as a row of text, as LaTeX and as data."""

from __future__ import annotations

from collections.abc import Callable, Collection
from typing import TYPE_CHECKING, Any, NamedTuple

from symrel.support.document import Block, Facts, Record, plain_data, probability_latex
from symrel.support.text import exact_text, polynomial_text

if TYPE_CHECKING:
    from symrel.analysis.formulas.polynomial import Polynomial


class View(NamedTuple):
    label: str
    text: str
    latex: str
    data: dict[str, Any]

    def facts(self) -> Facts:
        return Facts(lambda: [(self.label, self.text)], lambda: self.latex)


def _in_q(polynomial: Polynomial) -> View:
    text, latex = (
        polynomial_text(polynomial.q_coefficients, latex=latex).replace("p", "q")
        for latex in (False, True)
    )
    data = {"in_q": text, "q_coefficients": polynomial.q_coefficients}
    return View("In q", f"R = {text}", f"R = {latex}", data)


def _factored(polynomial: Polynomial) -> View:
    import sympy

    product = polynomial.factored
    return View(
        "Factored", f"R(p) = {product}", f"R(p) = {sympy.latex(product)}", {"factored": product}
    )


def _failed(polynomial: Polynomial) -> View:
    text = ", ".join(map(exact_text, polynomial.failed_counts))
    return View("Failed counts", text, rf"\text{{failed counts}} = ({text})", {})


def _cuts(polynomial: Polynomial) -> View:
    if (cuts := polynomial.smallest_cuts) is None:
        return View("Smallest cuts", "none: it never fails", "1 - R = 0", {})
    term = [*[0] * cuts.size, cuts.count]
    text, latex = (polynomial_text(term, latex=latex).replace("p", "q") for latex in (False, True))
    return View(
        "Smallest cuts",
        f"{cuts.count:,} of size {cuts.size}, so 1 - R is about {text} for small q",
        f"1 - R = {latex} + O(q^{{{cuts.size + 1}}})",
        {},
    )


def _signature(polynomial: Polynomial) -> View:
    signature = polynomial.signature
    latex = ", ".join(probability_latex(chance, 0) for chance in signature)
    text = ", ".join(map(exact_text, signature))
    return View("Signature", text, rf"s = \left({latex}\right)", {"signature": signature})


VIEWS: dict[str, Callable[[Polynomial], View]] = {
    "q": _in_q,
    "factored": _factored,
    "failed": _failed,
    "cuts": _cuts,
    "signature": _signature,
}


def _solution(polynomial: Polynomial, target: str, *, exact: bool) -> View:
    """Where the reliability reaches a target, which is a number as text."""
    root = polynomial.solve(target)
    return View(
        "Target",
        f"R reaches {target.strip()} at {root.text(exact=exact)}",
        rf"\text{{target reached at }} {root.latex(exact=exact)}",
        {"solution": root},
    )


class PolynomialViews(Record):
    """A polynomial with some of its `VIEWS`, and with the p at which it reaches a target."""

    def __init__(
        self, polynomial: Polynomial, names: Collection[str], target: str | None, *, exact: bool
    ) -> None:
        self._polynomial = polynomial
        self._views = [view(polynomial) for name, view in VIEWS.items() if {name, "all"} & {*names}]
        if target is not None:
            self._views.append(_solution(polynomial, target, exact=exact))

    def document(self) -> list[Block]:
        return [*self._polynomial.document(), *(view.facts() for view in self._views)]

    def as_dict(self) -> dict[str, Any]:
        data = {key: plain_data(x) for view in self._views for key, x in view.data.items()}
        return self._polynomial.as_dict() | data
