"""Names in many scripts, and a document that has one wherever text can stand."""

from poa.documents import content as c
from poa.figures import BarChart, Series

LOCAL = "Tšhêô ǃKhǂaǁa"
NAMES = {
    "local": LOCAL,
    "Chinese": "中文农场",
    "Arabic": "مزرعة الله",
    "Devanagari": "डेयरी क्षेत्र",
    "emoji": "🐄👩\u200d🌾❤\ufe0f🇧🇼",
    "selectors": "\ufe0fa\ufe00葛\U000e0100",
    "private": "\ue000\uf8ff\U0010fffd",
    "unassigned": "\u0378\ufdd0\uffff\U0003fffd",
    "control": "a\x01\x1b\x7f\x85\x9fb",
    "bidi": "\u202eab\u202c\u200f\u2067c\u061c",
    "zero-width": "a\u200b\u200c\u200d\u2060\ufeff\u00adb",
    "marks": "\u0338\u0301e\u0301\u0e31\u20dd \u0591\u0594\u05d0",
}
ALL_AT_ONCE = " ".join(NAMES.values())


def named_everywhere(name):
    label = rf"\text{{{name}}}"
    blocks = [
        c.Paragraph([name, c.Bold(name), c.Emphasis(name), c.Maths(f"x_{{{label}}}")]),
        c.Table([c.Column(name)], [[name]], [name], caption=name),
        c.Bullets([name]),
        c.Note(name, name),
        c.Equation(rf"{label} = \frac{{{label}}}{{\sum_{{{label}}} b}}", name, caption=name),
        c.Figure(BarChart(name, [name], [Series(name, [5]), Series("Other", [2])], name), name),
    ]
    return c.Document(name, [c.Section(name, blocks)], name, name, [(name, name)], name, name, name)
