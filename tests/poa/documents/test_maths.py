import re
import tomllib
from pathlib import Path

import pytest
from django.template import Context, Template

from calculations.engine import calculate
from calculations.expressions.latex import with_symbols, with_values
from poa.documents.maths import outlines
from poa.documents.maths.breaking import lines, pieces
from poa.documents.maths.latex import parse, spoken, width

CASES = Path(__file__).parents[2] / "data" / "cases"
TERMS = " + ".join(["1{,}234.5"] * 30)


def page(source, **context):
    return Template("{% load documents %}" + source).render(Context(context))


def broken(latex, widest):
    return [" ".join(spoken(piece).split()) for piece in pieces(parse(latex), widest)]


def test_a_symbol_is_plain_text_with_a_subscript():
    assert page(r'{% symbol "B_{0,LT}" %}') == '<span class="maths"><i>B</i><sub>0,LT</sub></span>'


def test_lines_break_at_operators_and_never_inside_a_number_or_after_its_sign():
    assert broken(r"x = -1{,}234.5 \times a - 2", 20) == ["x", "= −1,234.5", "× a", "− 2"]


@pytest.mark.parametrize(
    "latex",
    [
        rf"\min\left({TERMS}, 3\right)",
        rf"\frac{{{TERMS}}}{{2}}",
        rf"e^{{{TERMS}}}",
        rf"\left({TERMS}\right)^{{2}}",
    ],
)
def test_long_equations_wrap_without_losing_a_term(latex):
    filled = lines(parse(latex), 24)
    assert max(map(width, filled)) <= 24
    assert "".join(map(spoken, filled)).count("1,234.5") == 30


def test_a_fraction_written_in_line_keeps_its_meaning():
    fraction = r"\frac{1000 + 2000 + 3000}{4 \times 5}"
    assert " ".join(broken(rf"7 \times {fraction}", 8)) == "7 × (1000 + 2000 + 3000) / (4 × 5)"
    assert " ".join(broken(f"7 / {fraction}", 8)) == "7 / ((1000 + 2000 + 3000) / (4 × 5))"


@pytest.mark.parametrize("latex", [r"\nonsense{x}", r"\frac{1}", r"\left(a", "a}", "x_"])
def test_latex_that_is_not_understood_is_an_error(latex):
    with pytest.raises(ValueError, match="Cannot typeset"):
        parse(latex)


def test_an_equation_has_no_styles_or_ids_and_escapes_its_text():
    latex = r"\sum_{j} \frac{a}{\text{<b>\&}} \times \lceil x \rceil < \sqrt{2} \text{<b>}"
    html = page("{% equation latex number=number %}", latex=latex, number="<1>")
    assert html.count("<svg") == 5
    assert not re.search(r"style|\bid=|href|<b>|<1>", html)


def test_outlines_come_back_from_disk_and_a_damaged_file_is_drawn_again(settings, tmp_path):
    settings.DATA_DIR = tmp_path
    (fraction,) = parse(r"\frac{17}{19}")
    draw = outlines.svg.__wrapped__
    drawn = draw(fraction)
    (kept,) = tmp_path.rglob("*.svg")
    kept.write_text("<svg>from disk</svg>")
    assert draw(fraction) == "<svg>from disk</svg>"
    kept.write_text("<svg>cut sh")
    assert draw(fraction) == drawn


@pytest.mark.parametrize("case", sorted(CASES.glob("*.toml")), ids=lambda path: path.stem)
def test_everything_the_engine_writes_is_typeset_with_all_its_digits(case):
    for result in calculate(tomllib.loads(case.read_text(encoding="utf-8"))).trace.equations:
        for latex in (with_symbols(result), with_values(result)):
            typeset = "".join(map(spoken, pieces(parse(latex), 20)))
            assert sorted(re.findall(r"\d", typeset)) == sorted(re.findall(r"\d", latex))
