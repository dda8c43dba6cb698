"""Fault trees in the Open-PSA Model Exchange Format.

Every element is either understood or refused by name: one passed over could change the answer.
"""

import math
from collections.abc import Collection
from dataclasses import replace
from typing import cast, get_args

from spanlife.core.errors import InvalidInput
from spanlife.messages import Message
from spanlife.readers.xml_elements import Element, parse_xml
from spanlife.structure.fault_tree.logic import Gate, GateType, check_gate, check_gates, top_candidates
from spanlife.structure.fault_tree.rows import StoredTree

_MAX_NAME = 200
_NOTES = ("label", "attributes")
_CONTAINERS = ("define-fault-tree", "define-component", "model-data")
_DEFINITIONS = ("define-gate", "define-basic-event", "define-house-event", "define-parameter")
_REFERENCES = ("gate", "basic-event", "house-event", "event")
_GATES = get_args(GateType)
_FORMULAS = (*_GATES, *_REFERENCES, "constant")
_TRUTH = {"true": True, "1": True, "false": False, "0": False}


def read_open_psa(text: str) -> StoredTree:
    root = parse_xml(text)
    if root.tag not in ("opsa-mef", "open-psa"):
        raise InvalidInput(Message("open_psa.not_a_model", tag=root.tag), line=root.line)
    return _Model(root).tree()


class _Model:
    def __init__(self, root: Element) -> None:
        self.events: dict[str, Element] = {}
        self.parameters: dict[str, Element] = {}
        self.containers: set[str] = set()
        self.gates: dict[str, Gate] = {}
        self.house_events: dict[str, bool] = {}
        self.values: dict[str, float] = {}
        waiting = [root]
        while waiting:
            element = waiting.pop()
            if element.tag in _DEFINITIONS:
                self._define(element)
            else:
                self.containers.add(element.attributes.get("name", ""))
                waiting.extend(reversed(_contents(element, (*_CONTAINERS, *_DEFINITIONS))))

    def tree(self) -> StoredTree:
        basic_events = {}
        for name, element in self.events.items():
            if element.tag == "define-gate":
                self._add_gate(name, element)
            elif element.tag == "define-house-event":
                constant = _content(element, ("constant",))
                self.house_events[name] = constant is not None and _truth(constant)
            else:
                basic_events[name] = self._probability(name, element)
        if not self.gates and len(basic_events) != 1:
            raise InvalidInput(Message("open_psa.no_gate"))
        check_gates(self.gates)
        return StoredTree(top_candidates(self.gates) or list(basic_events), self.gates, self.house_events, basic_events)

    def _define(self, element: Element) -> None:
        name = element.attribute("name")
        known = self.parameters if element.tag == "define-parameter" else self.events
        if len(name) > _MAX_NAME:
            raise InvalidInput(Message("open_psa.name_too_long", most=_MAX_NAME), line=element.line)
        if name in known:
            message = Message("open_psa.defined_twice", name=name, line=known[name].line)
            raise InvalidInput(message, line=element.line)
        known[name] = element

    def _defined(self, reference: Element, known: Collection[str], what: str) -> str:
        """Names are unique in the file, so a path such as `tree.component.name` adds nothing to its last part."""
        name = reference.attribute("name")
        if name in known:
            return name
        *path, last = name.split(".")
        if last in known and self.containers.issuperset(path):
            return last
        message = Message("open_psa.undefined", name=name, what=what)
        raise InvalidInput(message, line=reference.line)

    def _event(self, reference: Element) -> str:
        kind = reference.attributes.get("type", "event") if reference.tag == "event" else reference.tag
        name = self._defined(reference, self.events, kind)
        defined = self.events[name]
        if kind != "event" and defined.tag != f"define-{kind}":
            message = Message("open_psa.other_kind", name=name, kind=kind, line=defined.line, tag=defined.tag)
            raise InvalidInput(message, line=reference.line)
        return name

    def _add_gate(self, name: str, definition: Element) -> None:
        """A formula or constant nested in the gate is named `name[1]`, `name[2]` and so on."""
        formula = _content(definition, _FORMULAS)
        if formula is None:
            raise InvalidInput(Message("open_psa.no_formula", name=name), line=definition.line)
        if formula.tag not in _GATES:
            formula = Element("or", {}, formula.line, [formula])
        formulas = [(name, formula)]
        for own_name, element in formulas:  # The list grows as nested ones are met.
            if element.tag == "constant":
                self.house_events[own_name] = _truth(element)
                continue
            inputs = []
            for child in _contents(element, _FORMULAS):
                if child.tag in _REFERENCES:
                    inputs.append(self._event(child))
                else:
                    inputs.append(self._nested_name(name, len(formulas)))
                    formulas.append((inputs[-1], child))
            self.gates[own_name] = _gate(own_name, element, inputs)

    def _nested_name(self, gate: str, number: int) -> str:
        name = f"{gate}[{number}]"
        if name in self.events:
            raise InvalidInput(Message("open_psa.nested_name", name=name, gate=gate), line=self.events[name].line)
        return name

    def _probability(self, name: str, definition: Element) -> float | None:
        value = self._value(definition)
        if value is not None and not 0 <= value <= 1:
            message = Message("open_psa.probability", name=name, value=value)
            raise InvalidInput(message, line=definition.line)
        return value

    def _value(self, definition: Element) -> float | None:
        """A number, given in place or through parameters."""
        passed: dict[str, None] = {}
        while (expression := _content(definition, ("float", "int", "parameter"))) is not None:
            name = self._defined(expression, self.parameters, "parameter") if expression.tag == "parameter" else None
            if name is None or name in self.values:
                value = _number(expression, "value") if name is None else self.values[name]
                self.values.update(dict.fromkeys(passed, value))
                return value
            if name in passed:
                message = Message("open_psa.parameter_cycle", names=passed)
                raise InvalidInput(message, line=expression.line)
            passed[name], definition = None, self.parameters[name]
        if passed:
            raise InvalidInput(Message("open_psa.parameter_empty", name=list(passed)[-1]), line=definition.line)
        return None


def _gate(name: str, formula: Element, inputs: list[str]) -> Gate:
    least = _number(formula, "min") if formula.tag == "atleast" or "min" in formula.attributes else None
    if least is not None and not least.is_integer():
        raise InvalidInput(Message("open_psa.min_not_whole", name=name, least=least), line=formula.line)
    gate = Gate(cast(GateType, formula.tag), tuple(inputs), None if least is None else int(least))
    try:
        check_gate(name, gate)
    except InvalidInput as error:
        raise InvalidInput.of([replace(fault, field=(), line=formula.line) for fault in error.faults]) from None
    return gate


def _contents(element: Element, understood: Collection[str]) -> list[Element]:
    """The children of an element, without labels and attributes."""
    if element.has_text:
        message = Message("open_psa.loose_text", element=_shown(element))
        raise InvalidInput(message, line=element.line)
    children = [child for child in element.children if child.tag not in _NOTES]
    for child in children:
        if child.tag not in understood:
            tags = [f"<{tag}>" for tag in understood]
            remedy = Message("open_psa.write_with", tags=tags) if understood else Message("open_psa.remove")
            message = Message("open_psa.unsupported", child=_shown(child), element=_shown(element), remedy=remedy)
            raise InvalidInput(message, line=child.line)
        if child.children and child.tag not in (*_GATES, *_CONTAINERS, *_DEFINITIONS):
            _contents(child, ())
    return children


def _content(definition: Element, understood: Collection[str]) -> Element | None:
    children = _contents(definition, understood)
    if len(children) > 1:
        raise InvalidInput(
            Message("open_psa.several_elements", element=_shown(definition), count=len(children)), line=children[1].line
        )
    return children[0] if children else None


def _shown(element: Element) -> str:
    return f"<{element.tag}> '{element.attributes['name']}'" if "name" in element.attributes else f"<{element.tag}>"


def _number(element: Element, attribute: str) -> float:
    text = element.attribute(attribute)
    try:
        number = float(text)
    except ValueError:
        number = math.nan
    if not math.isfinite(number):
        raise InvalidInput(Message("open_psa.not_a_number", text=text[:40]), line=element.line)
    return number


def _truth(constant: Element) -> bool:
    text = constant.attribute("value")
    if text.lower() not in _TRUTH:
        raise InvalidInput(Message("open_psa.not_a_truth", text=text[:40]), line=constant.line)
    return _TRUTH[text.lower()]
