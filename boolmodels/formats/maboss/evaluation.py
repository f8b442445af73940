"""What MaBoSS's formulas mean: conditions, and rates that hold under a condition.

To MaBoSS every formula is a number, and one that is not zero is true. A person means a rule and a
rate: `@logic ? $u : 0` is the rate `u` under the condition `logic`. So a number is carried as such
a pair through every operation, beside the formula as a whole.
"""

from __future__ import annotations

import math
import sys
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import reduce
from itertools import combinations, product
from typing import Any, NamedTuple, cast

from lark import Token

from boolmodels.errors import OptionError
from boolmodels.formats.common.arithmetic import RELATIONS, LevelSum, compare, total
from boolmodels.formats.common.draft import overlap
from boolmodels.formats.maboss.syntax import Term
from boolmodels.limits import MAX_DIGITS, MAX_RATE_TERMS, MAX_RATE_VALUES
from boolmodels.model.connectives import Partial, all_of, any_of, close, link, negation
from boolmodels.model.expressions import FALSE, TRUE, And, Const, Expr, Or, Xor, fold
from boolmodels.model.rates import ONE, Arithmetic, Choice, Number, Operator, Rate, parts, values

ZERO = Number(Fraction(0))
CONSTANTS = {"true": TRUE, "false": FALSE}

_UNDEFINED = Arithmetic("/", ONE, ZERO)
_CONNECTIVES: dict[str, type[And | Or | Xor]] = {
    "conjunction": And,
    "disjunction": Or,
    "parity": Xor,
}
_RELATIONS = {str(sign): name for name, (sign, _) in RELATIONS.items()}
_FUNCTIONS: dict[str, Callable[..., float]] = {
    "log": math.log,
    "exp": lambda power, base=None: math.exp(power) if base is None else math.pow(base, power),
}
_LONGEST_CONSTANT = 8
"""Terms. A longer formula without nodes is replaced by its value."""
_MOST_CASES = 32
"""Addends of a sum that is examined for being a list of cases, which takes a test of each pair."""
_MOST_BITS = 1100
"""Of a numerator or denominator. It holds any number that MaBoSS can."""


class FormulaError(Exception):
    def __init__(self, cause: str, token: Token | None = None) -> None:
        super().__init__(cause)
        self.token = token


class Amount(NamedTuple):
    """A number that is `speed` where `condition` holds, and 0 elsewhere."""

    condition: Expr
    speed: Rate
    whole: Rate
    """The same number as one formula."""
    constant: Fraction | None = None
    """The value of `speed`, if it reads no node."""
    terms: int = 1
    """The length of `whole` when written out."""

    @property
    def value(self) -> Fraction | None:
        """Of the whole, if it reads no node."""
        if not isinstance(self.condition, Const):
            return None
        return self.constant if self.condition.value else Fraction(0)


Value = Partial | Amount
"""A condition stands for 1 where it holds, and for 0 elsewhere."""


def evaluate(formula: Term, meaning: Callable[[Token], Expr | Amount]) -> Expr | Amount:
    """`meaning` is asked for nodes, parameters and attributes. Raises FormulaError."""

    def combine(expr: Expr, operands: list[Value]) -> Value:
        term = cast(Term, expr)
        if term.kind == "NUMBER":
            return _literal(term.tokens[0])
        if not operands:
            return meaning(term.tokens[0])
        value = _operation(term, operands)
        if isinstance(value, Amount) and value.terms > MAX_RATE_TERMS:
            raise FormulaError(f"this rate has more terms than the limit of {MAX_RATE_TERMS:,}")
        return value

    try:
        value = fold(formula, combine)
    except OptionError as error:
        raise FormulaError(str(error)) from None
    return value if isinstance(value, Amount) else close(value)


def number(value: Fraction, parameter: str | None = None) -> Amount:
    """A parameter of 0 is kept as a rate, so that a knock-out stays in sight."""
    if not value and parameter is None:
        return Amount(FALSE, ONE, ZERO, Fraction(1))
    rate = ONE if value == 1 and parameter is None else Number(value, parameter)
    return Amount(TRUE, rate, rate, value)


def amount(value: Value) -> Amount:
    if isinstance(value, Amount):
        return value
    if isinstance(condition := close(value), Const):
        return number(Fraction(condition.value))
    return Amount(condition, ONE, Choice(condition, ONE, ZERO), Fraction(1))


def truth(value: Value) -> Expr:
    """Where it is not zero."""
    if not isinstance(value, Amount):
        return close(value)
    if value.constant is not None:
        return value.condition if value.constant else FALSE
    return all_of([value.condition, negation(values(value.speed).get(Fraction(0), FALSE))])


def _literal(token: Token) -> Value:
    digits, _, exponent = token.lower().partition("e")
    if max(len(digits.replace(".", "")), len(exponent)) > MAX_DIGITS:
        raise FormulaError(f"this number has more than the limit of {MAX_DIGITS} digits", token)
    if math.isinf(rounded := float(token)):
        raise FormulaError("this number is too large: the limit is about 1e308", token)
    value = Fraction(token) if rounded else Fraction(0)
    return number(value) if value not in (0, 1) else TRUE if value else FALSE


def _operation(term: Term, operands: list[Value]) -> Value:
    if term.kind in _CONNECTIVES:
        return _joined(_CONNECTIVES[term.kind], operands)
    if term.kind == "negation":
        return negation(truth(operands[0]))
    if term.kind == "choice":
        return _chosen(truth(operands[0]), operands[1], operands[2])
    amounts = [amount(operand) for operand in operands]
    if term.kind == "comparison":
        return _compared(_RELATIONS[term.tokens[0]], *amounts)
    if term.kind == "call":
        return _called(term.tokens[0], amounts)
    if term.kind == "product":
        return (_times if term.tokens[0] == "*" else _over)(*amounts)
    if term.kind == "signed":
        amounts.insert(0, amount(FALSE))
    return _sum(amounts, term.tokens)


def _joined(kind: type[And | Or | Xor], operands: list[Value]) -> Partial:
    """Constants are taken out: they come from parameters, which a rule need not show."""
    terms = [truth(value) if isinstance(value, Amount) else value for value in operands]
    known = [term.value for term in terms if isinstance(term, Const)]
    if kind is not Xor and (kind is Or) in known:
        return TRUE if kind is Or else FALSE
    unknown = [term for term in terms if not isinstance(term, Const)]
    neutral: Partial = TRUE if kind is And else FALSE
    whole = reduce(lambda left, right: link(kind, left, right), unknown or [neutral])
    return negation(close(whole)) if kind is Xor and sum(known) % 2 else whole


def either(test: Expr, then: Expr, otherwise: Expr) -> Expr:
    if then is TRUE:
        return any_of([test, otherwise])
    if otherwise is TRUE:
        return any_of([negation(test), then])
    return any_of([all_of([test, then]), all_of([negation(test), otherwise])])


def _chosen(test: Expr, then: Value, otherwise: Value) -> Value:
    if isinstance(test, Const):
        return then if test.value else otherwise
    if not isinstance(then, Amount) and not isinstance(otherwise, Amount):
        return either(test, close(then), close(otherwise))
    first, second = amount(then), amount(otherwise)
    speed, constant = _speed_of_either(test, first, second)
    condition = either(test, first.condition, second.condition)
    whole = Choice(test, first.whole, second.whole)
    return Amount(condition, speed, whole, constant, first.terms + second.terms)


def _speed_of_either(test: Expr, first: Amount, second: Amount) -> tuple[Rate, Fraction | None]:
    if second.condition is FALSE or first.speed is second.speed:
        return first.speed, first.constant
    if first.condition is FALSE:
        return second.speed, second.constant
    if first.constant is not None and first.constant == second.constant:
        return Number(first.constant), first.constant
    return Choice(test, first.speed, second.speed), None


def _calculated(sign: Operator, left: Rate, right: Rate) -> Rate:
    if sign in "*/" and right is ONE:
        return left
    return right if sign == "*" and left is ONE else Arithmetic(sign, left, right)


def _made(
    condition: Expr, speed: Rate, whole: Rate, constant: Fraction | None, terms: int
) -> Amount:
    """The result of arithmetic, which stays short if it is a constant."""
    if condition is FALSE:
        return amount(FALSE)
    if constant is not None:
        if abs(constant) > sys.float_info.max:
            return Amount(condition, _UNDEFINED, Choice(condition, _UNDEFINED, ZERO))
        is_long = max(constant.numerator.bit_length(), constant.denominator.bit_length())
        if is_long > _MOST_BITS or terms > _LONGEST_CONSTANT:
            constant = Fraction(repr(float(constant))) if is_long > _MOST_BITS else constant
            speed = Number(constant)
            whole, terms = speed if condition is TRUE else Choice(condition, speed, ZERO), 1
    return Amount(condition, speed, whole, constant, terms)


def _times(left: Amount, right: Amount) -> Amount:
    return _made(
        all_of([left.condition, right.condition]),
        _calculated("*", left.speed, right.speed),
        _calculated("*", left.whole, right.whole),
        None if left.constant is None or right.constant is None else left.constant * right.constant,
        left.terms + right.terms,
    )


def _over(left: Amount, right: Amount) -> Amount:
    return _made(
        left.condition,
        _calculated("/", left.speed, right.whole),
        _calculated("/", left.whole, right.whole),
        left.constant / right.value if left.constant is not None and right.value else None,
        left.terms + right.terms,
    )


def _sum(addends: list[Amount], signs: Sequence[str]) -> Amount:
    signed = list(zip(["+", *signs], addends, strict=True))
    if not all(addend.value is not None for addend in addends):
        signed = [(sign, addend) for sign, addend in signed if addend.constant != 0]
    signed = [(sign, addend) for sign, addend in signed if addend.condition is not FALSE]
    if not signed or signed[0][0] == "-":
        signed.insert(0, ("+", amount(FALSE)))
    if len(signed) == 1:
        return signed[0][1]
    kept = [addend for _, addend in signed]
    whole, terms = kept[0].whole, sum(addend.terms for addend in kept)
    for sign, addend in signed[1:]:
        whole = Arithmetic("+" if sign == "+" else "-", whole, addend.whole)
    if all(addend.value is not None for addend in kept):
        value = sum((-1 if sign == "-" else 1) * (a.value or Fraction(0)) for sign, a in signed)
        return _made(TRUE, whole, whole, Fraction(value), terms)
    condition = any_of(addend.condition for addend in kept)
    if len(kept) > _MOST_CASES or "-" in dict(signed) or _any_overlap(kept):
        return Amount(condition, whole, whole, None, terms)
    rest = kept[-1]
    for case in reversed(kept[:-1]):
        speed, constant = _speed_of_either(case.condition, case, rest)
        rest = Amount(condition, speed, whole, constant, terms)
    return rest


def _any_overlap(addends: list[Amount]) -> bool:
    return any(overlap(a.condition, b.condition) for a, b in combinations(addends, 2))


def _compared(relation: str, left: Amount, right: Amount) -> Expr:
    sums = _as_sum(left.whole), _as_sum(right.whole)
    if sums[0] is not None and sums[1] is not None:
        return compare(relation, sums[0], sums[1])
    holds = RELATIONS[relation][1]
    return any_of(
        condition
        for (first, second), condition in _cases([left, right])
        if holds(*(math.inf if value is None else value for value in (first, second)))  # type: ignore[arg-type]
    )


def _as_sum(root: Rate) -> LevelSum | None:
    """As a weighted count of conditions, which stays short however many values it has."""
    sums: dict[Rate, LevelSum] = {}

    def copy(rate: Rate) -> LevelSum:
        return LevelSum(dict(sums[rate].weights), sums[rate].offset)

    for rate in parts(root):
        if isinstance(rate, Number):
            sums[rate] = LevelSum({}, rate.value)
        elif isinstance(rate, Choice):
            then, otherwise = sums[rate.then], sums[rate.otherwise]
            if then.weights or otherwise.weights:
                return None
            sums[rate] = LevelSum(
                {rate.condition: then.offset - otherwise.offset}, otherwise.offset
            )
        else:
            left, right = copy(rate.left), copy(rate.right)
            if rate.operator in "+-":
                sums[rate] = total([(1, left), (1 if rate.operator == "+" else -1, right)])
            elif rate.operator == "*" and not (left.weights and right.weights):
                factor, other = (right, left) if left.weights else (left, right)
                sums[rate] = total([(factor.offset, other)])
            elif rate.operator == "/" and right.offset and not right.weights:
                sums[rate] = total([(1 / Fraction(right.offset), left)])
            else:
                return None
    return sums[root]


def _cases(arguments: list[Amount]) -> list[tuple[tuple[Any, ...], Expr]]:
    """Each combination of their values, with the condition for it."""
    tables = [values(argument.whole).items() for argument in arguments]
    if math.prod(map(len, tables)) > MAX_RATE_VALUES:
        raise FormulaError(f"a formula may take at most {MAX_RATE_VALUES:,} different values")
    return [
        (tuple(value for value, _ in case), all_of(condition for _, condition in case))
        for case in product(*tables)
    ]


def _called(name: Token, arguments: list[Amount]) -> Value:
    if name not in _FUNCTIONS or len(arguments) > 2:
        cause = "takes a number, and perhaps a base" if name in _FUNCTIONS else "is no function"
        raise FormulaError(f"`{name}` {cause}: MaBoSS has `log(x, base)` and `exp(x, base)`", name)
    result: Value | None = None
    for given, condition in _cases(arguments):
        try:
            value = number(Fraction(repr(_FUNCTIONS[name](*map(float, given)))))
        except (ValueError, TypeError, ArithmeticError):
            value = Amount(TRUE, _UNDEFINED, _UNDEFINED)
        result = value if result is None else _chosen(condition, value, result)
    assert result is not None
    return result
