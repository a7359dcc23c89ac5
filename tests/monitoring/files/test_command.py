import csv
import json
import subprocess
import sys
from pathlib import Path

import pytest

from poa.site.cli import main

ROOT = Path(__file__).parents[3]
SAMPLES = ROOT / "tests/data/samples"


@pytest.mark.parametrize("name", ["herd-months.csv", "site-months.csv"])
def test_the_samples_come_back_as_written(name, capsys):
    assert main(["read", str(SAMPLES / name), "--json"]) == 0
    written = csv.DictReader((SAMPLES / name).read_text().splitlines())
    keys = ("month", "farm", "herd", "site")
    expected = [{k: v if k in keys else float(v) for k, v in row.items()} for row in written]
    assert json.loads(capsys.readouterr().out) == {"rows": expected}


def test_a_question_names_the_option_that_answers_it(tmp_path, capsys):
    path = tmp_path / "Ferme é (2).CSV"
    path.write_text("month,site,Gas\n03/04/2025,A,1000\n")
    options = ["read", str(path), "--column", "produced_m3=gas", "--unit", "produced_m3=litres"]
    assert main(options) == 1
    assert "--dates dmy|mdy" in capsys.readouterr().err
    assert main([*options, "--dates", "mdy"]) == 0
    assert capsys.readouterr().out.splitlines()[1].split() == ["2025-03", "A", "1"]


def test_a_log_is_shown_without_django():
    script = (
        "import sys; from poa.site.cli import main; main(sys.argv[1:]); assert 'django' not in sys.modules"
    )
    command = [sys.executable, "-c", script, "read", SAMPLES / "flare-minutes.csv"]
    shown = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=True).stdout
    assert "A meter log of 2,655 rows, one every 60 s." in shown


def test_a_missing_file_is_named(capsys):
    assert main(["read", "absent.csv"]) == 1
    assert "absent.csv: cannot be read" in capsys.readouterr().err
