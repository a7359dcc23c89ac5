"""The page and the named styles of a Word file, matching the PDF's."""

from typing import Any

from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH, WD_TAB_ALIGNMENT, WD_TAB_LEADER
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls, qn
from docx.shared import Mm, Pt, RGBColor

INK, ACCENT, MUTED, RULE, TINT = "1C2420", "1F4D3A", "55615A", "C5CFC9", "EAF1ED"
WARNING, WARNING_TINT = "A8480A", "FDF3E7"
TEXT_WIDTH = Mm(170)

# Name: size, bold, colour, and space before and after, in points.
_PARAGRAPH_STYLES = {
    "Normal": (10, False, INK, 0, 6),
    "Title": (28, True, ACCENT, 60, 10),
    "Subtitle": (15, False, MUTED, 0, 30),
    "Heading 1": (16, True, ACCENT, 20, 8),
    "Heading 2": (12.5, True, ACCENT, 14, 5),
    "Heading 3": (10.5, True, INK, 12, 4),
    "Heading 4": (10, True, MUTED, 10, 3),
    "Contents Heading": (16, True, ACCENT, 0, 10),
    "toc 1": (10, True, INK, 7, 2),
    "toc 2": (10, False, INK, 0, 2),
    "toc 3": (9, False, MUTED, 0, 1),
    "Caption": (9, True, MUTED, 6, 4),
    "Header": (8, False, MUTED, 0, 0),
    "Footer": (8, False, MUTED, 0, 0),
    "Table Text": (8.5, False, INK, 2.5, 2.5),
    "Table Heading": (8.5, True, ACCENT, 2.5, 2.5),
    "Table Total": (8.5, True, INK, 2.5, 2.5),
    "Table Gap": (4, False, INK, 0, 4),
    "Equation": (10.5, False, INK, 2, 4),
    "Note": (9.5, False, INK, 6, 10),
    "Warning": (9.5, False, INK, 6, 10),
}


def element(tag: str, attributes: str = "", children: str = "") -> Any:
    return parse_xml(f"<w:{tag} {nsdecls('w')} {attributes}>{children}</w:{tag}>")


def apply_styles(file: Any) -> None:
    page = file.sections[0]
    page.page_width, page.page_height = Mm(210), Mm(297)
    page.left_margin = page.right_margin = Mm(20)
    page.top_margin, page.bottom_margin = Mm(24), Mm(22)
    for language in file.styles.element.iter(qn("w:lang")):
        language.set(qn("w:val"), "en-GB")
    # Asking python-docx whether it has a style reads every style again.
    known = {style.name for style in file.styles}
    for name, look in _PARAGRAPH_STYLES.items():
        if name not in known:
            file.styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH, builtin=name.startswith("toc"))
        _define(file.styles[name], *look)
    for level in (1, 2, 3):
        layout = file.styles[f"toc {level}"].paragraph_format
        layout.left_indent = Mm(5 * (level - 1))
        layout.tab_stops.add_tab_stop(TEXT_WIDTH, WD_TAB_ALIGNMENT.RIGHT, WD_TAB_LEADER.DOTS)
    for name in ("Header", "Footer", "Equation"):
        tabs = file.styles[name].paragraph_format.tab_stops
        tabs.clear_all()
        tabs.add_tab_stop(TEXT_WIDTH, WD_TAB_ALIGNMENT.RIGHT)
    equation = file.styles["Equation"].paragraph_format
    equation.left_indent, equation.alignment = Mm(4), WD_ALIGN_PARAGRAPH.LEFT
    file.styles["Contents Heading"].paragraph_format.page_break_before = True
    for name, colour, fill in (("Note", ACCENT, TINT), ("Warning", WARNING, WARNING_TINT)):
        style = file.styles[name]
        style.paragraph_format.left_indent = Mm(3)
        bar = f'<w:left w:val="single" w:sz="18" w:space="6" w:color="{colour}"/>'
        style.element.pPr.insert(0, element("shd", f'w:val="clear" w:fill="{fill}"'))
        style.element.pPr.insert(0, element("pBdr", children=bar))
    for border in file.styles["Title"].element.iter(qn("w:bottom")):
        border.attrib.clear()
        border.attrib.update({qn("w:val"): "none"})


def _define(style: Any, size: float, bold: bool, colour: str, before: float, after: float) -> None:
    # The template's theme fonts and colours would win over ours.
    style.element._remove_rPr()
    font, layout = style.font, style.paragraph_format
    font.name, font.size, font.bold, font.color.rgb = "Arial", Pt(size), bold, RGBColor.from_string(colour)
    layout.space_before, layout.space_after, layout.line_spacing = Pt(before), Pt(after), 1.1
