"""A finished calculation, line by line, and the form in which it is stored."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from calculations.expressions.nodes import Expr, Input, Literal, Named, Operation, Source, Term
from calculations.refusal import Refusal

TRACE_FORMAT = 1

Line = Input | Named


def _in_order(roots: Iterable[Expr]) -> list[Expr]:
    """Every node once, each after all that it uses."""
    ordered: dict[int, Expr] = {}

    def visit(node: Expr) -> None:
        if id(node) not in ordered:
            for operand in node.operands:
                visit(operand)
            ordered[id(node)] = node

    for root in roots:
        visit(root)
    return list(ordered.values())


def used_by(result: Named) -> list[Line]:
    """The inputs and results that appear in this one equation."""

    def lines(node: Expr) -> Iterator[Line]:
        if isinstance(node, Input | Named):
            yield node
        else:
            for operand in node.operands:
                yield from lines(operand)

    return list(dict.fromkeys(lines(result.expression)))


def inputs_behind(line: Line) -> list[Input]:
    return [node for node in _in_order([line]) if isinstance(node, Input)]


class Trace:
    """Lines are numbered in the order of working, so a number can stand in a link."""

    def __init__(self, results: Mapping[str, Named]) -> None:
        self.results = dict(results)
        self._nodes = _in_order(results.values())
        self.lines = [node for node in self._nodes if isinstance(node, Input | Named)]
        self._numbers = {line: number for number, line in enumerate(self.lines)}

    def number_of(self, line: Line) -> int:
        return self._numbers[line]

    @property
    def inputs(self) -> list[Input]:
        return [line for line in self.lines if isinstance(line, Input)]

    @property
    def equations(self) -> list[Named]:
        return [line for line in self.lines if isinstance(line, Named)]

    @property
    def months(self) -> list[str]:
        """The months in order, each the first label in its lines' scopes. A whole case has none."""
        sums = (node.operands for node in self._nodes if isinstance(node, Operation) and node.index == "m")
        return [line.scope[0] for line in max(sums, key=len, default=()) if isinstance(line, Input | Named)]

    def dump(self) -> dict[str, Any]:
        """JSON from which `load` gives back this very working, whatever a later engine would calculate."""
        places = {node: place for place, node in enumerate(self._nodes)}

        def stored(node: Expr) -> list[Any]:
            operands = [places[operand] for operand in node.operands]
            if isinstance(node, Input):
                return ["input", node.value, list(node.term), list(node.source), list(node.scope), node.key]
            if isinstance(node, Named):
                return ["named", node.value, list(node.term), operands[0], list(node.scope)]
            if isinstance(node, Operation):
                return ["operation", node.value, node.operator, operands, node.index]
            return ["literal", node.value]

        results = [[name, places[result]] for name, result in self.results.items()]
        return {"format": TRACE_FORMAT, "nodes": [stored(node) for node in self._nodes], "results": results}

    @classmethod
    def load(cls, stored: Mapping[str, Any]) -> "Trace":
        if stored["format"] != TRACE_FORMAT:
            raise Refusal(f"This working is in format {stored['format']}, which needs a newer Kraal.")
        nodes: list[Any] = []
        for kind, value, *rest in stored["nodes"]:
            if kind == "input":
                nodes.append(Input(Term(*rest[0]), value, Source(*rest[1]), tuple(rest[2]), rest[3]))
            elif kind == "named":
                nodes.append(Named(Term(*rest[0]), nodes[rest[1]], tuple(rest[2])))
            elif kind == "operation":
                nodes.append(Operation(rest[0], tuple(nodes[place] for place in rest[1]), rest[2], value))
            else:
                nodes.append(Literal(value))
        return cls({name: nodes[place] for name, place in stored["results"]})
