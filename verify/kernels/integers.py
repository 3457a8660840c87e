"""Numba's signed integers and booleans as Z3 terms. Numba itself gives each operation's types."""

from __future__ import annotations

import operator
from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import z3
from numba import from_dtype, types
from numba.core.registry import cpu_target

from symrel.engine.jit import Array

Term: TypeAlias = Any
"""A Z3 bit vector or formula; or a Python int or bool, where the value is known."""


class UnmodelledError(Exception):
    """The source does something for which there is no model here, so nothing can be proved."""


class Scalar(NamedTuple):
    """A term with its Numba type."""

    term: Term
    type: Any


def is_known(term: Term) -> bool:
    return isinstance(term, int)


def both(first: Term, second: Term) -> Term:
    if is_known(first):
        return first and second
    return second and first if is_known(second) else z3.And(first, second)


def negation(term: Term) -> Term:
    return not term if is_known(term) else z3.Not(term)


def either(first: Term, second: Term) -> Term:
    if is_known(first):
        return first or second
    return second or first if is_known(second) else z3.Or(first, second)


def scalar(value: Any) -> Scalar:
    """A Python number, typed as Numba types an argument or a constant."""
    if isinstance(value, Scalar):
        return value
    if isinstance(value, bool):
        return Scalar(value, types.boolean)
    if isinstance(value, int) and -(2**63) <= value < 2**63:
        return Scalar(int(value), types.int64)
    raise UnmodelledError(f"the value {value!r}")


def as_z3(value: Scalar) -> Term:
    if not is_known(value.term):
        return value.term
    if value.type == types.boolean:
        return z3.BoolVal(value.term)
    return z3.BitVecVal(value.term, value.type.bitwidth)


def cast(value: Scalar, to: Any) -> Scalar:
    """Widening copies the sign, and narrowing drops the high bits."""
    term = value.term
    if to == types.boolean:
        return value if value.type == to else Scalar(term != 0, to)
    if not (isinstance(to, types.Integer) and to.signed):
        raise UnmodelledError(f"the type {to}")
    if value.type == to:
        return value
    if is_known(term):
        return Scalar(_wrapped(term, to.bitwidth), to)
    if value.type == types.boolean:
        return chosen(term, Scalar(1, to), Scalar(0, to))
    more = to.bitwidth - value.type.bitwidth
    return Scalar(z3.SignExt(more, term) if more > 0 else z3.Extract(to.bitwidth - 1, 0, term), to)


def chosen(condition: Term, then: Scalar, otherwise: Scalar) -> Scalar:
    """The value where two branches meet, in the type that Numba unifies theirs to."""
    common = then.type if then.type == otherwise.type else _unified(then.type, otherwise.type)
    then, otherwise = cast(then, common), cast(otherwise, common)
    if is_known(condition):
        return then if condition else otherwise
    if is_known(then.term) and is_known(otherwise.term) and then.term == otherwise.term:
        return then
    return Scalar(z3.If(condition, as_z3(then), as_z3(otherwise)), common)


_COMPARISONS = {operator.eq, operator.ne, operator.lt, operator.le, operator.gt, operator.ge}
_LOGIC: dict[Any, Callable[..., Term]] = {operator.and_: both, operator.or_: either}


def applied(operation: Any, *operands: Scalar) -> tuple[Scalar, Term]:
    """The result of an operator, `min` or `max`, and the condition under which it is defined."""
    signature = _signature(operation, *(operand.type for operand in operands))
    result = signature.return_type
    if operation in (min, max):
        first, second = (cast(operand, result) for operand in operands)
        less, _ = applied(operator.lt, first, second)
        pair = (first, second) if operation is min else (second, first)
        return chosen(less.term, *pair), True
    if operation is operator.mul and operands[1].type == types.boolean:
        return chosen(operands[1].term, cast(operands[0], result), Scalar(0, result)), True
    operands = tuple(map(cast, operands, signature.args))
    if operands[0].type == types.boolean:
        if operation not in _LOGIC:
            raise UnmodelledError(f"{operation.__name__} of booleans")
        return Scalar(_LOGIC[operation](*(operand.term for operand in operands)), result), True
    if len(operands) == 2 and operation not in _COMPARISONS:
        operands = tuple(cast(operand, result) for operand in operands)
    own = operands[0].type  # `-` and `~` widen their result only afterwards
    terms = [operand.term for operand in operands]
    if operation in _COMPARISONS:
        return Scalar(operation(*terms), result), True
    if operation is operator.mul and not is_known(terms[0]):
        return _small_multiple(*operands)
    operation = _difference if operation is operator.sub else operation
    defined = _defined(operation, terms, own.bitwidth)
    term = 0 if defined is False else operation(*terms)
    return cast(Scalar(_wrapped(term, own.bitwidth), own), result), defined


def _difference(first: Term, second: Term) -> Term:
    """Z3 rewrites a plain `-` as a product with -1, which makes the proofs far slower."""
    return ~(~first + second)


def _small_multiple(factor: Scalar, value: Scalar) -> tuple[Scalar, Term]:
    """A whole multiplier is too hard for Z3, so the factor must be proved to fit in four bits."""
    bits, wide = value.type.bitwidth, z3.SignExt(4, as_z3(value))
    exact = sum(z3.If(z3.Extract(bit, bit, factor.term) == 1, wide << bit, 0) for bit in range(4))
    product = z3.Extract(bits - 1, 0, exact)
    defined = z3.And(z3.ULT(factor.term, 16), exact == z3.SignExt(4, product))
    return Scalar(product, value.type), defined


def _defined(operation: Any, terms: list[Term], bits: int) -> Term:
    """LLVM leaves a shift by the width or more undefined, and Numba lets it do so for overflow."""
    if operation in (operator.lshift, operator.rshift):
        return both(terms[1] >= 0, terms[1] < bits)
    if operation not in (operator.add, _difference, operator.mul):
        return True
    more = bits if operation is operator.mul else 1
    exact = operation(*(term if is_known(term) else z3.SignExt(more, term) for term in terms))
    if is_known(exact):
        return exact == _wrapped(exact, bits)
    return exact == z3.SignExt(more, operation(*terms))


def _wrapped(term: Term, bits: int) -> Term:
    return (term + (1 << bits - 1)) % (1 << bits) - (1 << bits - 1) if is_known(term) else term


@cache
def _typing() -> Any:
    cpu_target.target_context.refresh()  # this loads the signatures of `min` and `max` too
    return cpu_target.typing_context


@cache
def _signature(operation: Any, *operands: Any) -> Any:
    return _typing().resolve_function_type(operation, operands, {})


@cache
def _unified(first: Any, second: Any) -> Any:
    return _typing().unify_types(first, second)


def term_dtype(dtype: Any) -> np.dtype[Any]:
    """The type of an array of terms. Slices, copies and aliasing are then NumPy's own."""
    dtype = np.dtype(dtype)
    return dtype if dtype.metadata else np.dtype(object, metadata={"holds": from_dtype(dtype)})


def element_type(dtype: np.dtype[Any]) -> Any:
    return dtype.metadata["holds"] if dtype.metadata else from_dtype(dtype)


def element(array: Array, index: Any) -> Scalar:
    held = element_type(array.dtype)
    if array[index] is None:  # never written, so it may hold anything
        array[index] = z3.FreshConst(z3.BitVecSort(held.bitwidth))
    term = array[index]
    if isinstance(term, int | np.integer):
        return cast(scalar(int(term)), held)
    if term.size() != held.bitwidth:
        raise UnmodelledError(f"{term.size()} bits in an array of {held}")
    return Scalar(term, held)


def unknowns(name: str, shape: tuple[int, ...], dtype: Any) -> Array:
    """An array with a variable in each place."""
    array = np.empty(shape, term_dtype(dtype))
    for index in np.ndindex(shape):
        array[index] = z3.BitVec(f"{name}{list(index)}", element_type(array.dtype).bitwidth)
    return array


def as_terms(array: Array) -> Array:
    """A copy that holds a bit vector in each place, even where the value is known."""
    terms = np.empty(array.shape, term_dtype(array.dtype))
    for index in np.ndindex(array.shape):
        terms[index] = as_z3(element(array, index))
    return terms
