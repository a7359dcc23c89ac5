"""The manual's links lead somewhere, and its Python runs."""

import re
from importlib import import_module

import pytest

from poa.site.environment import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
PYTHON = (ROOT / "docs" / "python.md").read_text()
# One that does not open with its imports is only a fragment.
EXAMPLES = [
    code for page in PAGES for code in re.findall(r"```python\n(from .*?)```", page.read_text(), re.DOTALL)
]


def anchors_of(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_every_link_leads_to_a_page_and_a_heading():
    broken = []
    for page in PAGES:
        for name, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text()):
            target = page.parent / name if name else page
            if not target.exists() or (anchor and anchor not in anchors_of(target)):
                broken.append(f"{page.name}: {name}#{anchor}")
    assert broken == []


def test_every_supported_name_exists():
    rows = re.findall(r"^\| `([\w.]+)` \| (.*?) \|", PYTHON, re.MULTILINE)
    assert len(rows) > 20
    for module, names in rows:
        assert set(re.findall(r"\w+", names)) <= set(dir(import_module(module))), module


def test_every_check_is_listed():
    listed = set(re.findall(r"`(\w+)`", (ROOT / "docs" / "checks.md").read_text()))
    modules = (ROOT / "monitoring" / "checks" / "catalogue").rglob("[a-z]*.py")
    assert {module.stem for module in modules} - listed == set()


@pytest.mark.parametrize("example", EXAMPLES, ids=range(len(EXAMPLES)))
def test_an_example_runs(example, monkeypatch):
    monkeypatch.chdir(ROOT)
    exec(example, {})
