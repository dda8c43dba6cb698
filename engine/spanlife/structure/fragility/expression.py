"""Limit-state text as a small tree. The grammar has arithmetic, names and a few functions, and nothing else."""

import math
import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from typing import NoReturn

from spanlife.core.errors import InvalidInput, LimitExceeded
from spanlife.messages import Message

MAX_TERMS = 2000
MAX_DEPTH = 100
SHAKING = "a"
CONSTANTS = {"pi": math.pi}
OF_ONE = ("abs", "sqrt", "exp", "log", "log10", "sin", "cos", "tan")
OF_MANY = ("min", "max")
RESERVED = (SHAKING, *CONSTANTS, *OF_ONE, *OF_MANY)

NAME = r"[^\W\d]\w*"
NUMBER = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?"
_TOKEN = re.compile(rf"{NUMBER}|{NAME}|\*\*|\S")


@dataclass(frozen=True)
class Operation:
    operator: str
    operands: "tuple[Node, ...]"
    terms: int
    depth: int


Node = float | str | Operation
"""A number, a name, or an operation on other nodes."""


def terms_in(node: Node) -> int:
    return node.terms if isinstance(node, Operation) else 1


def names_in(node: Node) -> Iterator[str]:
    if isinstance(node, str):
        yield node
    elif isinstance(node, Operation):
        for operand in node.operands:
            yield from names_in(operand)


def words_in(text: str) -> set[str]:
    return set(_TOKEN.findall(text))


def parse_expression(text: str, names: Collection[str], formulas: Mapping[str, Node]) -> Node:
    """`names` stay as leaves, and `formulas` are written out in place. Operators bind as they do in Python."""
    parser = _Parser(text, names, formulas)
    node = parser.sum()
    if parser.token:
        parser.refuse(Message("expression.operator"))
    return node


def _operation(operator: str, *operands: Node) -> Operation:
    terms = 1 + sum(map(terms_in, operands))
    depth = 1 + max(operand.depth if isinstance(operand, Operation) else 0 for operand in operands)
    if terms > MAX_TERMS:
        raise LimitExceeded(Message("expression.too_long", limit=MAX_TERMS))
    _check_depth(depth)
    return Operation(operator, operands, terms, depth)


def _check_depth(depth: int) -> None:
    if depth > MAX_DEPTH:
        raise LimitExceeded(Message("expression.too_deep", limit=MAX_DEPTH))


class _Parser:
    def __init__(self, text: str, names: Collection[str], formulas: Mapping[str, Node]) -> None:
        self.names, self.formulas = names, formulas
        self.matches = _TOKEN.finditer(text)
        self.token, self.position, self.depth = "", 0, 0
        self.advance()

    def advance(self) -> str:
        passed, match = self.token, next(self.matches, None)
        self.token, self.position = (match[0], match.start() + 1) if match else ("", 0)
        return passed

    def refuse(self, expected: Message) -> NoReturn:
        found = (
            Message("expression.token", token=self.token[:40], position=self.position)
            if self.token
            else Message("expression.end")
        )
        remedy = Message("expression.power") if self.token == "^" else Message("expression.grammar")
        raise InvalidInput(Message("expression.unexpected", expected=expected, found=found, remedy=remedy))

    def close(self) -> None:
        if self.token != ")":
            self.refuse(Message("expression.operator_or_bracket"))
        self.advance()

    def sum(self) -> Node:
        node = self.product()
        while self.token in ("+", "-"):
            node = _operation(self.advance(), node, self.product())
        return node

    def product(self) -> Node:
        node = self.factor()
        while self.token in ("*", "/"):
            node = _operation(self.advance(), node, self.factor())
        return node

    def factor(self) -> Node:
        self.depth += 1
        _check_depth(self.depth)
        node: Node
        if self.token in ("+", "-"):
            node = _operation("negative", self.factor()) if self.advance() == "-" else self.factor()
        else:
            node = self.atom()
            if self.token == "**":
                node = _operation(self.advance(), node, self.factor())
        self.depth -= 1
        return node

    def atom(self) -> Node:
        if self.token == "(":
            self.advance()
            node = self.sum()
            self.close()
            return node
        if re.fullmatch(NUMBER, self.token):
            if math.isinf(float(self.token)):
                raise InvalidInput(Message("expression.number_too_large", position=self.position))
            return float(self.advance())
        if not re.fullmatch(NAME, self.token):
            self.refuse(Message("expression.operand"))
        name = self.advance()
        return self.call(name) if self.token == "(" else self.value_of(name)

    def call(self, name: str) -> Node:
        if name not in (*OF_ONE, *OF_MANY):
            raise InvalidInput(Message("expression.no_function", name=name, known=[*OF_ONE, *OF_MANY]))
        operands: list[Node] = []
        while not operands or self.token == ",":
            self.advance()
            operands.append(self.sum())
        self.close()
        if (len(operands) == 1) != (name in OF_ONE):
            if name in OF_ONE:
                raise InvalidInput(Message("expression.one_argument", name=name, count=len(operands)))
            raise InvalidInput(Message("expression.more_arguments", name=name))
        return _operation(name, *operands)

    def value_of(self, name: str) -> Node:
        if name == SHAKING or name in self.names:
            return name
        if name in self.formulas:
            return self.formulas[name]
        if name in CONSTANTS:
            return CONSTANTS[name]
        raise InvalidInput(Message("expression.unknown_name", name=name, known=[SHAKING, *self.names, *self.formulas]))
