"""The formula in each cell, kept within the length that Excel allows."""

from calculations.expressions.formula import formula
from calculations.expressions.nodes import Expr, Named, Operation, Term
from calculations.refusal import Refusal
from calculations.workbook.sheets import Layout, Sheet

LONGEST_FORMULA = 8192
_TERMS_IN_A_PART = 8


class Formulas:
    """A sum too long for one cell is added up in parts, on a sheet that exists only then."""

    def __init__(self, layout: Layout) -> None:
        self._layout = layout
        self._parts: Sheet | None = None

    def of(self, line: Named, sheet: str) -> str:
        written = self._written(line, sheet)
        if len(written) > LONGEST_FORMULA:
            written = self._written(Named(line.term, self._in_parts(line.expression, line)), sheet)
        if len(written) > LONGEST_FORMULA:
            raise Refusal(f"The formula for {line.term.plain} is longer than a spreadsheet allows.")
        return written

    def _written(self, line: Named, sheet: str) -> str:
        return formula(line, lambda used: self._layout.places[used].seen_from(sheet))

    def _in_parts(self, node: Expr, whole: Named) -> Expr:
        if not isinstance(node, Operation):
            return node
        operands = tuple(self._in_parts(operand, whole) for operand in node.operands)
        while len(operands) > _TERMS_IN_A_PART:
            starts = range(0, len(operands), _TERMS_IN_A_PART)
            parts = (Operation(node.operator, operands[start : start + _TERMS_IN_A_PART]) for start in starts)
            operands = tuple(self._placed(part, whole) for part in parts)
        return Operation(node.operator, operands)

    def _placed(self, part: Expr, whole: Named) -> Named:
        if self._parts is None:
            note = "Parts of formulas that are too long for one cell."
            self._parts = self._layout.sheet("Long sums", "Long sums", note, [60, 40, 16])
            self._parts.headings("Part of", "In the cell", "Value", figures=range(2, 3))
        line = Named(Term("", "", ""), part)
        self._parts.add(whole.term.description, self._layout.places[whole].seen_from(""), line)
        return line
