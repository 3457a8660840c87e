"""Symbolic execution of a module's kernels, from their source.

Both sides of a branch are run, and then merged into `If` terms, so a kernel gives one term for
each result however many paths it has. The module's other code runs as the Python that it is.
"""

from __future__ import annotations

import ast
import operator
from collections import defaultdict
from collections.abc import Callable
from functools import partial
from types import ModuleType
from typing import Any

import numpy as np
import z3
from numba import from_dtype, types

from symrel.engine.jit import Array
from verify.kernels.integers import (
    Scalar,
    Term,
    UnmodelledError,
    applied,
    both,
    cast,
    chosen,
    either,
    element,
    element_type,
    is_known,
    negation,
    scalar,
    term_dtype,
)

_DECORATORS = {"kernel", "inline", "outer_kernel"}
_OPERATORS: dict[type[ast.AST], Any] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.LShift: operator.lshift,
    ast.RShift: operator.rshift,
    ast.BitAnd: operator.and_,
    ast.BitOr: operator.or_,
    ast.BitXor: operator.xor,
    ast.USub: operator.neg,
    ast.Invert: operator.invert,
    ast.Eq: operator.eq,
    ast.NotEq: operator.ne,
    ast.Lt: operator.lt,
    ast.LtE: operator.le,
    ast.Gt: operator.gt,
    ast.GtE: operator.ge,
}
_UNUSABLE = object()  # a variable that only one branch set, or that holds either of two arrays


class Execution:
    """`module` is a copy of the source in which kernels take and give arrays of terms."""

    def __init__(self, source: str) -> None:
        self.module = ModuleType("symbolic")
        tree = ast.parse(source)
        kernels = [node for node in tree.body if _is_kernel(node)]
        tree.body = [node for node in tree.body if node not in kernels]
        exec(compile(tree, "<symbolic>", "exec"), vars(self.module))
        for node in kernels:
            assert isinstance(node, ast.FunctionDef)
            setattr(self.module, node.name, _Kernel(self, node))
        self.restart(0)

    def restart(self, rounds: int) -> None:
        """Forget what was run. A loop whose end depends on the state is unrolled `rounds` times."""
        self.rounds = rounds
        self.path: Term = True
        """The condition under which the current statement is reached."""
        self.obligations: dict[str, list[Term]] = defaultdict(list)
        """What must also be proved, or the terms do not say what the compiled code does."""

    def require(self, what: str, condition: Term) -> None:
        if condition is not True:
            self.obligations[what].append(z3.Implies(self.path, condition))


def _is_kernel(node: ast.stmt) -> bool:
    return isinstance(node, ast.FunctionDef) and any(
        ast.unparse(decorator) in _DECORATORS for decorator in node.decorator_list
    )


class _Kernel:
    def __init__(self, execution: Execution, node: ast.FunctionDef) -> None:
        self._execution, self._node = execution, node

    def __call__(self, *arguments: Any) -> Any:
        names = (argument.arg for argument in self._node.args.args)
        variables = dict(zip(names, map(_typed, arguments), strict=True))
        return _Call(self._execution, variables).result(self._node)


def _typed(value: Any) -> Any:
    return scalar(value) if isinstance(value, int) else value


def _merged(condition: Term, then: Any, otherwise: Any) -> Any:
    if then is otherwise:
        return then
    if isinstance(then, Scalar) and isinstance(otherwise, Scalar):
        return chosen(condition, then, otherwise)
    if type(then) is tuple and type(otherwise) is tuple:
        return tuple(_merged(condition, *pair) for pair in zip(then, otherwise, strict=True))
    return _UNUSABLE


def _number(value: Any) -> int:
    """A size, or the end of a slice: these may not depend on the state."""
    if not is_known(term := scalar(value).term):
        raise UnmodelledError("a size, slice or row that depends on the state")
    return int(term)


class _Call:
    """One call of one kernel."""

    def __init__(self, execution: Execution, variables: dict[str, Any]) -> None:
        self._execution, self._variables = execution, variables
        self._returns: list[tuple[Term, Any]] = []

    def result(self, function: ast.FunctionDef) -> Any:
        path = self._execution.path
        self._run([*function.body, ast.Return(None)])
        self._execution.path = path
        _, result = self._returns.pop()
        for taken, value in reversed(self._returns):
            result = _merged(taken, value, result)
        return result

    def _run(self, statements: list[ast.stmt]) -> None:
        for statement in statements:
            if self._execution.path is not False:
                self._statement(statement)

    def _statement(self, node: ast.stmt) -> None:
        match node:
            case ast.Expr(ast.Constant(str())):
                pass
            case ast.Expr(value):
                self._value(value)
            case ast.Assign([target], value):
                self._assign(target, self._value(value))
            case ast.AugAssign(target, op, value):
                self._assign(target, self._operate(op, self._value(target), self._value(value)))
            case ast.If(test, body, orelse):
                self._branch(self._truth(test), partial(self._run, body), orelse)
            case ast.While(test, body, []):
                self._loop(lambda _: self._truth(test), lambda _: self._run(body))
            case ast.For(target, ast.Call(ast.Name("range"), arguments, []), body, []):
                self._count(target, [self._value(argument) for argument in arguments], body)
            case ast.Return(value):
                result = self._value(value) if value else None
                self._returns.append((self._execution.path, result))
                self._execution.path = False
            case _:
                raise UnmodelledError(f"the statement {ast.unparse(node)}")

    def _branch(self, condition: Term, then: Callable[[], None], otherwise: list[ast.stmt]) -> None:
        if is_known(condition):
            return then() if condition else self._run(otherwise)
        execution = self._execution
        path, before, returns = execution.path, self._variables, len(self._returns)
        execution.path, self._variables = both(path, condition), dict(before)
        then()
        first_path, first = execution.path, self._variables
        execution.path, self._variables = both(path, negation(condition)), dict(before)
        self._run(otherwise)
        second = self._variables
        execution.path = either(first_path, execution.path) if self._returns[returns:] else path
        self._variables = {
            name: _merged(condition, first.get(name, _UNUSABLE), second.get(name, _UNUSABLE))
            for name in first | second
        }
        return None

    def _loop(self, goes_on: Callable[[int], Term], body: Callable[[int], None]) -> None:
        """Unroll a loop, and require that it has ended by then."""
        done, unrolled, running = 0, 0, True
        while self._execution.path is not False:
            running = both(running, self._under(running, partial(goes_on, done)))
            if running is False:
                return
            if running is not True:
                unrolled += 1
            if unrolled > self._execution.rounds or done > 10_000:
                self._execution.require("each loop ends", negation(running))
                return
            self._branch(running, partial(body, done), [])
            done += 1

    def _count(self, target: ast.expr, limits: list[Scalar], body: list[ast.stmt]) -> None:
        start, stop = (scalar(0), limits[0]) if len(limits) == 1 else limits[:2]
        step = _number(limits[2]) if len(limits) == 3 else 1

        def index(done: int) -> Scalar:
            return self._apply(operator.add, start, scalar(done * step))

        def goes_on(done: int) -> Term:
            return self._apply(operator.lt if step > 0 else operator.gt, index(done), stop).term

        def round_(done: int) -> None:
            self._assign(target, index(done))
            self._run(body)

        self._loop(goes_on, round_)

    def _under(self, condition: Term, evaluate: Callable[[], Any]) -> Any:
        """Evaluate what is reached only if `condition` holds."""
        path = self._execution.path
        self._execution.path = both(path, condition)
        value = evaluate()
        self._execution.path = path
        return value

    def _assign(self, target: ast.expr, value: Any) -> None:
        match target:
            case ast.Name(name):
                self._variables[name] = value
            case ast.Tuple(targets) if type(value) is tuple:
                for part, item in zip(targets, value, strict=True):
                    self._assign(part, item)
            case ast.Subscript(base, index):
                array = self._value(base)
                if array.dtype != object:
                    raise UnmodelledError(f"a store to the plain array {ast.unparse(base)}")
                stored = cast(scalar(value), element_type(array.dtype))
                for hit, place in self._places(array, self._index(index)):
                    written = both(self._execution.path, hit)
                    array[place] = chosen(written, stored, element(array, place)).term
            case _:
                raise UnmodelledError(f"an assignment to {ast.unparse(target)}")

    def _truth(self, node: ast.expr) -> Term:
        match node:
            case ast.BoolOp(ast.And(), operands):
                holds: Term = True
                for operand in operands:
                    if holds is not False:
                        holds = both(holds, self._under(holds, partial(self._truth, operand)))
                return holds
        return cast(scalar(self._value(node)), types.boolean).term

    def _value(self, node: ast.expr) -> Any:
        match node:
            case ast.Constant(value):
                return scalar(value)
            case ast.Name(name):
                return self._named(name)
            case ast.Tuple(items):
                return tuple(map(self._value, items))
            case ast.UnaryOp(ast.Not(), operand):
                return Scalar(negation(self._truth(operand)), types.boolean)
            case ast.UnaryOp(op, operand):
                return self._operate(op, self._value(operand))
            case ast.BinOp(left, op, right) | ast.Compare(left, [op], [right]):
                return self._operate(op, self._value(left), self._value(right))
            case ast.IfExp(test, body, orelse):
                holds = self._truth(test)
                if is_known(holds):
                    return self._value(body if holds else orelse)
                then = self._under(holds, partial(self._value, body))
                otherwise = self._under(negation(holds), partial(self._value, orelse))
                return _merged(holds, then, otherwise)
            case ast.Attribute(base, "shape" | "dtype" | "int32" | "int64" as name):
                return getattr(self._value(base), name)
            case ast.Subscript(base, index):
                return self._item(self._value(base), self._index(index))
            case ast.Call(function, arguments, []):
                return self._call(function, [self._value(argument) for argument in arguments])
        raise UnmodelledError(f"the expression {ast.unparse(node)}")

    def _named(self, name: str) -> Any:
        value = self._variables.get(name, vars(self._execution.module).get(name, _UNUSABLE))
        if value is _UNUSABLE:
            raise UnmodelledError(f"the variable {name}, which may not be set")
        return _typed(value)

    def _operate(self, op: ast.AST, *operands: Any) -> Scalar:
        if type(op) not in _OPERATORS:
            raise UnmodelledError(f"the operator {type(op).__name__}")
        return self._apply(_OPERATORS[type(op)], *operands)

    def _apply(self, operation: Any, *operands: Any) -> Scalar:
        result, defined = applied(operation, *map(scalar, operands))
        self._execution.require("each sum, product and shift is in range", defined)
        return result

    def _call(self, function: ast.expr, arguments: list[Any]) -> Any:
        match function, arguments:
            case ast.Name("len"), [array]:
                return scalar(len(array))
            case ast.Name("min" | "max" as name), [first, second]:
                return self._apply(min if name == "min" else max, first, second)
            case ast.Name(name), _ if isinstance(kernel := self._named(name), _Kernel):
                return kernel(*arguments)
            case ast.Attribute(ast.Name("np"), "int32" | "int64" as name), [value]:
                return cast(value, from_dtype(np.dtype(name)))
            case ast.Attribute(ast.Attribute(_, "dtype") as dtype, "type"), [value]:
                return cast(value, element_type(self._value(dtype)))
            case ast.Attribute(ast.Name("np"), "empty"), [shape, dtype]:
                return _new(shape, dtype, None)
            case ast.Attribute(ast.Name("np"), "zeros"), [shape, dtype]:
                return _new(shape, dtype, scalar(0))
            case ast.Attribute(ast.Name("np"), "full"), [shape, value, dtype]:
                return _new(shape, dtype, value)
        raise UnmodelledError(f"a call of {ast.unparse(function)}")

    def _index(self, node: ast.expr) -> list[Any]:
        match node:
            case ast.Tuple(items):
                return [index for item in items for index in self._index(item)]
            case ast.Slice(lower, upper, None):
                return [slice(*(end and _number(self._value(end)) for end in (lower, upper)))]
        return [scalar(self._value(node))]

    def _item(self, array: Any, index: list[Any]) -> Any:
        if type(array) is tuple:
            return _typed(array[_number(*index)])
        if len(index) < array.ndim or any(isinstance(item, slice) for item in index):
            return array[tuple(it if isinstance(it, slice) else _number(it) for it in index)]
        value = Scalar(0, element_type(array.dtype))
        for hit, place in self._places(array, index):
            value = chosen(hit, element(array, place), value)
        return value

    def _places(self, array: Array, index: list[Scalar]) -> list[tuple[Term, tuple[int, ...]]]:
        """Each element that the index may name, with the condition under which it does."""
        places: list[tuple[Term, tuple[int, ...]]] = [(True, ())]
        for item, size in zip(index, array.shape, strict=True):
            term = cast(item, types.int64).term
            self._execution.require("each index is in range", both(term >= 0, term < size))
            hits = [(hit, at) for at in range(size) if (hit := term == at) is not False]
            places = [(both(hit, too), (*place, at)) for hit, place in places for too, at in hits]
        return places


def _new(shape: Any, dtype: Any, value: Scalar | None) -> Array:
    sizes = tuple(map(_number, shape if type(shape) is tuple else (shape,)))
    array = np.empty(sizes, term_dtype(dtype))
    if value is not None:
        array.fill(cast(value, element_type(array.dtype)).term)
    return array
