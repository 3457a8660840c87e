"""The reliability as a formula in the user's own symbols, or in one for each component."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import Any, ClassVar, NoReturn, Unpack

import sympy

from symrel.analysis.formulas import exports
from symrel.engine import (
    Diagram,
    EngineOptions,
    Expanded,
    StraightLineProgram,
    expansion_fold,
    straight_line_fold,
    takes_engine_options,
)
from symrel.errors import BudgetError, InputError
from symrel.model.components import Component
from symrel.model.numbers import Exact
from symrel.model.system import System, check_system, component_name
from symrel.support.document import Block, Facts, Remark, Summary, plain_data
from symrel.support.latex import formula_latex, latex_lines
from symrel.support.text import counted, listing, printable

FORMS = ("auto", "expanded", "nested", "steps")

READABLE_TERMS = 100
_MOST_TYPESET_SIZE = 5_000
# Past this many steps for each symbol of the expansion, a NumPy function is written from that.
_STEPS_PER_EXACT_TERM = 100


@dataclass(frozen=True, repr=False)
class Formula(Summary):
    """The reliability in symbols, with what they stand for, and its exports.

    Attributes
    ----------
    form : {'expanded', 'nested', 'steps'}
        In steps, there is an equation for each distinct state of the diagram.
    symbols : mapping
        Each symbol and the components whose probability holds it, sorted by name.
    question : str
        The requirement in words.

    Examples
    --------
    >>> import symrel as sr
    >>> sr.formula(sr.System(sr.network("grid:1x3"), sr.Reach(0, 2)), each=True).equations()
    ['R = p1*p2']
    """

    form: str
    symbols: Mapping[sympy.Symbol, tuple[Component, ...]]
    question: str = field(compare=False)
    _expansion: Expanded | None
    _nesting: StraightLineProgram | None
    _system: System = field(compare=False)

    derived_fields: ClassVar = ("expr",)

    @cached_property
    def expr(self) -> sympy.Expr:
        """One SymPy expression. Steps that are too many to write as one raise `BudgetError`."""
        return self._written.expr()

    def function(self) -> Callable[..., Any]:
        """The reliability at numbers or arrays: an argument for each of `symbols`, in order."""
        namespace: dict[str, Any] = {}
        exec(self.numpy_source(), namespace)
        function: Callable[..., Any] = namespace["reliability"]
        return function

    def numpy_source(self) -> str:
        """The source of `function`, which needs only NumPy."""
        # Steps add only positive terms, so floats do; an expansion needs slow, exact arithmetic.
        form, steps = self._written, self._nesting
        if isinstance(form, Expanded) and steps:
            is_short = len(steps.steps) <= _STEPS_PER_EXACT_TERM * form.size
            form = steps if is_short else form
        return exports.numpy_source(form, list(self.symbols), self._comments())

    def sympy_source(self) -> str:
        """A script that leaves the expression in `R`."""
        written = self._nesting if self.form == "steps" and self._nesting else self.expr
        return exports.sympy_source(written, list(self.symbols), self._comments())

    def equations(self) -> list[str]:
        """The formula as text: one equation, or one for each step."""
        return [f"{name} = {text}" for name, text in self._lines(printable, "*", "{}{}")]

    def latex(self) -> str:
        lines = self._lines(partial(formula_latex, among=self.symbols), r" \, ", "{}_{{{}}}")
        if len(lines) == 1:
            return " = ".join(lines[0])
        return latex_lines("aligned", map(" &= ".join, lines))

    def legend(self) -> list[tuple[str, str]]:
        """Each symbol and its components, as text, with vertices shown by their labels."""
        name = partial(component_name, self._system)
        return [
            (printable(symbol), listing(map(name, items), most=3))
            for symbol, items in self.symbols.items()
        ]

    def rows(self) -> list[tuple[str, str]]:
        first, *others = self.equations()
        formula = [("Formula", first), *(("", equation) for equation in others)]
        return [("Question", self.question), *formula, *self.legend()]

    def document(self) -> list[Block]:
        return [*map(Remark, map(": ".join, self.legend())), Facts(self.rows, self.latex)]

    def as_dict(self) -> dict[str, Any]:
        in_steps = self.form == "steps"
        written = {"steps": self.equations()} if in_steps else {"expr": str(self.expr)}
        about = {"question": self.question, "form": self.form, "symbols": plain_data(self.symbols)}
        return about | written

    @property
    def _written(self) -> Expanded | StraightLineProgram:
        written = self._expansion or self._nesting
        assert written is not None
        return written

    def _comments(self) -> list[str]:
        return [self.question, *map(": ".join, self.legend())]

    def _lines(
        self, write: Callable[[sympy.Expr], str], times: str, numbered: str
    ) -> list[tuple[str, str]]:
        prefix = exports.step_prefix(self.symbols)
        if self.form != "steps" or not self._nesting or not self._nesting.steps:
            return [(prefix, write(self.expr))]
        names = [numbered.format(prefix, number) for number in range(1, len(self._nesting.steps))]
        return list(exports.step_lines(self._nesting, [*names, prefix], write, times))

    def __repr__(self) -> str:
        return f"<Formula: {self.question}; {self.form}, in {counted(len(self.symbols), 'symbol')}>"

    @property
    def _repr_html_(self) -> NoReturn:
        raise AttributeError("a notebook would prefer HTML to the typeset formula")

    def _repr_latex_(self) -> str | None:
        """Nothing if typesetting would stall the notebook, which then shows the summary."""
        size = self._written.size
        return f"${self.latex()}$" if size is not None and size <= _MOST_TYPESET_SIZE else None


@takes_engine_options
def expression(
    system: System, *, each: bool = False, form: str = "auto", **engine: Unpack[EngineOptions]
) -> sympy.Expr:
    """The reliability as a SymPy expression: `formula(...).expr`.

    Parameters
    ----------
    system : System
        Its probabilities may be numbers, symbols or SymPy expressions.
    each : bool, default False
        Let the components of `system.components` work with p1, p2, ... instead.
    form : {'auto', 'expanded', 'nested', 'steps'}
        By default it is expanded if that is readable or the shorter; or else nested; or else, if
        too long for one expression, in steps.

    Returns
    -------
    sympy.Expr

    Raises
    ------
    BudgetError
        If it is too long for one expression, or needs more time or memory than is allowed.

    Examples
    --------
    >>> import symrel as sr
    >>> p, r = sympy.symbols("p r")
    >>> expression(sr.System(sr.network("complete:3"), sr.Reach(0, 1), p=p, node_p={2: r}))
    -p**3*r + p**2*r + p
    >>> expression(sr.System(sr.network("complete:3"), sr.Reach(0, 1)), each=True)
    -p1*p2*p3 + p1 + p2*p3
    """
    return formula(system, each=each, form=form, **engine).expr


@takes_engine_options
def formula(
    system: System,
    *,
    each: bool = False,
    form: str = "auto",
    **engine: Unpack[EngineOptions],
) -> Formula:
    """The reliability in the system's own symbols and exact numbers.

    Parameters
    ----------
    system : System
        Its probabilities may be numbers, symbols or SymPy expressions.
    each : bool, default False
        Let the components of `system.components` work with p1, p2, ... instead.
    form : {'auto', 'expanded', 'nested', 'steps'}
        By default it is expanded if that is readable or the shorter; or else nested; or else, if
        too long for one expression, in steps.

    Returns
    -------
    Formula

    Raises
    ------
    BudgetError
        If it is too long for the form asked for, or needs more time or memory than is allowed.

    Examples
    --------
    >>> import symrel as sr
    >>> triangle = formula(sr.System(sr.network("complete:3"), sr.Reach(0, 1)), each=True)
    >>> triangle.legend()
    [('p1', 'link 0 -- 1'), ('p2', 'link 0 -- 2'), ('p3', 'link 1 -- 2')]
    >>> triangle.function()([0, 0.5], 0.5, 0.5)
    array([0.25 , 0.625])
    """
    check_system(system)
    if form not in FORMS:
        raise InputError(f"unknown form {form!r}", f"choose from {', '.join(FORMS)}")
    diagram = Diagram(system, **engine)
    by_component: dict[Component, Exact] = {
        item: sympy.Symbol(f"p{number}") if each else system.probabilities[item].p
        for number, item in enumerate(system.components, 1)
    }
    values = [by_component[item] for item in diagram.components]
    form, expansion, program = _folded(diagram, values, form)
    return Formula(form, _symbols(by_component), system.question, expansion, program, system)


def _folded(
    diagram: Diagram, values: list[Exact], form: str
) -> tuple[str, Expanded | None, StraightLineProgram | None]:
    """The form to write; its expansion if it is that; and the steps, if there is room for them."""
    try:
        program = straight_line_fold(diagram, values)
    except BudgetError:
        diagram.run.check()
        if form in ("nested", "steps"):
            raise
        program = None
    if program and form == "nested":
        program.check_size()
    if form in ("nested", "steps"):
        return form, None, program
    try:
        expansion = expansion_fold(diagram, values)
    except BudgetError as error:
        diagram.run.check()
        if form == "expanded":
            raise
        if program is None:
            cause = "the diagram is too large to nest a formula along it, and expanded, "
            raise error.reworded(cause + error.cause, error.remedy) from None
        return "steps" if program.size is None else "nested", None, program
    is_long = form == "auto" and len(expansion.terms) > READABLE_TERMS
    if is_long and program and program.size is not None and program.size < expansion.size:
        return "nested", None, program
    return "expanded", expansion, program


def _symbols(values: Mapping[Component, Exact]) -> dict[sympy.Symbol, tuple[Component, ...]]:
    found: dict[sympy.Symbol, list[Component]] = {}
    for item, value in values.items():
        symbols: set[Any] = getattr(value, "free_symbols", set())
        # SymPy lists p beside p[1], though it stands for no probability.
        for symbol in symbols - {s.base.label for s in symbols if s.is_Indexed}:
            found.setdefault(symbol, []).append(item)

    def p2_before_p10(symbol: sympy.Symbol) -> str:
        return re.sub(r"[0-9]+", lambda digits: digits[0].zfill(20), symbol.name)

    return {symbol: tuple(found[symbol]) for symbol in sorted(found, key=p2_before_p10)}
