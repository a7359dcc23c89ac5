"""Times an invented report as PDF and DOCX, at one, two and four times its length.

python -m tests.benchmarks.documents [FOLDER]   (with a folder, the shortest is saved there)
"""

import math
import os
import sys
import tempfile
from io import BytesIO
from pathlib import Path

import django
from pypdf import PdfReader

from poa.documents import content as c
from poa.figures import Arrow, BarChart, Box, FlowDiagram, Series

EQUATIONS = [
    (
        r"BE_{y} = GWP_{CH4} \times D_{CH4} \times UF_{b} \times \sum_{j,LT}\left(MCF_{j} \times B_{0,LT} "
        r"\times N_{LT,y} \times \frac{W_{site}}{W_{default}} \times MS\%_{Bl,j}\right)",
        r"BE_{y} = 21 \times 0.00067 \times 0.94 \times \left(0.78 \times 0.13 \times 1{,}#.5 \times "
        r"\frac{#}{275} \times 1\right) = 1{,}#.5",
    ),
    (
        r"ER_{y} = \min\left(BE_{y} - PE_{PL,y} - PE_{flare,y} - PE_{power,y} - PE_{transp,y} - "
        r"PE_{storage,y}, MD_{y} - PE_{power,y}\right)",
        r"ER_{y} = \min\left(1{,}#.5 - #.2 - 12.5 - 3.1 - 0 - 0, 2{,}#.1 - 3.1\right) = #.4",
    ),
    (
        r"PE_{y} = \frac{365}{\left\lceil AI \right\rceil} \times \left(1 - e^{-k \times (AI - d)}\right)",
        r"PE_{y} = \frac{365}{\left\lceil 6.# \right\rceil} \times \left(1 - e^{-0.17 \times 3}\right) = #",
    ),
]
ROWS = ["Unit", "Description", "Source of data", "Value applied", "Frequency", "QA/QC procedures", "Purpose"]
WORDS = "Biogas is metered in m³ at 20 °C ahead of each burner, and the readings are checked every month. "


def chapter(index):
    months = [f"{name} 2025" for name in "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split()]  # noqa: SIM905
    values = [None if month == 4 else 90 + 30 * math.sin(month) for month in range(12)]
    chart = BarChart(
        "Reductions", months, [Series("Monitored", values)], "tCO₂e", estimate=Series("Estimate", [95] * 12)
    )
    flow = FlowDiagram(
        "Meters",
        [
            Box("herd", "Dairy cows", ["1,200 head"], "source"),
            Box("tank", "Digester"),
            Box("flare", "Flare", kind="burner"),
        ],
        [Arrow("herd", "tank", "Manure"), Arrow("tank", "flare", "Biogas", ["F1", "CH₄"])],
        "Project boundary",
    )
    table = c.Table(
        [
            c.Column("Month"),
            *(c.Column([c.Maths(f"{name}_y"), " (tCO₂e)"], "right") for name in ("BE", "PE", "ER")),
        ],
        [[month, "1,234.5", "234.5", "1,000.0"] for month in months],
        total=["Total", "14,814.0", "2,814.0", "12,000.0"],
        caption="Reductions by month",
    )
    parameters = [
        c.Parameters(
            [(row, WORDS * (1 + (row == "Description")) if len(row) > 10 else "Monthly") for row in ROWS],
            ("Data / parameter", c.Maths("B_{0,LT}")),
        )
        for _ in range(10)
    ]
    equations = [
        c.Equation(
            latex, str(at + 1), worked.replace("#", str(100 + 15 * index + at)), "Emissions in the year"
        )
        for at, (latex, worked) in enumerate(EQUATIONS * 5)
    ]
    return c.Section(
        f"Invented site {index + 1}",
        [
            c.Section(
                "Monitoring system", [c.UserText(f"{WORDS * 4}\n\n{WORDS}"), c.Figure(flow, "The meters")]
            ),
            c.Section("Parameters", parameters),
            c.Section("Calculation", [c.Note(WORDS, "Which side set the result"), *equations]),
            c.Section("Results", [table, c.Figure(chart, "Reductions by month"), c.Bullets([WORDS] * 3)]),
        ],
    )


def report(first, chapters):
    return c.Document(
        "Monitoring report",
        [chapter(first + index) for index in range(chapters)],
        subtitle="An invented programme, 01/01/2025 to 31/12/2025",
        author="Managing entity",
        cover=[("Methodology", "AMS-III.D v18"), ("Version", "1"), ("Reductions", c.Bold("48,000 tCO₂e"))],
        cover_note="Every figure is invented.",
        footer="Version 1",
        draft=True,
    )


def main():
    from poa.documents.pdf import render_pdf
    from poa.documents.word import render_docx
    from tests.benchmarks.report_worker import processor_seconds

    for chapters in (4, 8, 16):
        # Each length has values of its own, so that its worked equations are not in the cache.
        document = report(chapters, chapters)
        for kind, render in (("pdf", render_pdf), ("docx", render_docx)):
            start = processor_seconds()
            file = render(document)
            seconds = processor_seconds() - start
            pages = f", {len(PdfReader(BytesIO(file)).pages)} pages" if kind == "pdf" else ""
            print(f"{kind}: {15 * chapters} equations, {10 * chapters} tables{pages}: {seconds:.1f} CPU s")
            if sys.argv[1:] and chapters == 4:
                Path(sys.argv[1], f"report.{kind}").write_bytes(file)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        os.environ["KRAAL_DATA_DIR"] = folder
        os.environ.setdefault("DJANGO_SETTINGS_MODULE", "poa.site.settings")
        django.setup()
        main()
