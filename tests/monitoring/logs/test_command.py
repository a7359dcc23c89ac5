import json
from pathlib import Path

import pytest

from poa.site.cli import main

SAMPLE = str(Path(__file__).parents[2] / "data/samples/flare-minutes.csv")
AWKWARD = Path(__file__).parents[2] / "data/awkward-logs"
LIMITS = ["--temp", "500:1100", "--flow", "20:150"]


@pytest.mark.parametrize(
    ("kind", "tool", "destroyed"),
    [
        ("open", "1", 0.53690),
        ("enclosed", "1", 0.66618),
        ("low-height", "1", 0.66618),
        ("open", "4", 0.55192),
        ("enclosed", "4", 0.99005),
        ("low-height", "4", 0.88004),
    ],
)
def test_totals_agree_with_an_independent_implementation(kind, tool, destroyed, capsys):
    assert main(["flare", SAMPLE, "--type", kind, "--tool", tool, *LIMITS, "--json"]) == 0
    values = json.loads(capsys.readouterr().out)["values"]
    found = [values[name] for name in ("biogas_m3", "methane_t", "destroyed_t")]
    assert found == pytest.approx([3298.18452, 1.32684, destroyed], abs=5e-6)


def test_named_columns_shut_out_the_rest(tmp_path, capsys):
    path = tmp_path / "log.csv"
    path.write_text("time,Q,CH4,Lit,gas_temp_c\n03/04/2025 01:00,100,50,1,90\n03/04/2025 02:00,100,50,1,90\n")
    columns = ["--column=flow_m3h=Q", "--column=methane_percent=CH4", "--column=flame=Lit"]
    assert main(["flare", str(path), "--type", "open", "--tool", "1", *columns]) == 0
    out, err = capsys.readouterr()
    assert "200.00000 m³" in out
    assert "0.03350 t (50.0%)" in out
    assert "already at reference conditions" in err


def test_the_date_order_is_asked_where_it_changes_the_totals(tmp_path, capsys):
    path = tmp_path / "log.csv"
    path.write_text("date,flow_m3h,methane_percent\n01/02/2025,1,50\n02/02/2025,1,50\n03/02/2025,1,50\n")
    assert main(["flare", str(path), "--type", "open", "--tool", "1"]) == 1
    assert "--dates" in capsys.readouterr().err


def test_an_enclosed_flare_needs_its_limits(capsys):
    assert main(["flare", SAMPLE, "--type", "enclosed", "--tool", "4"]) == 1
    assert "--temp" in capsys.readouterr().err


@pytest.mark.parametrize(
    "case", json.loads((AWKWARD / "cases.json").read_text()), ids=lambda case: case["file"]
)
def test_awkward_logs_give_the_figures_worked_by_hand(case, capsys):
    assert main([str(AWKWARD / case["file"]) if arg == "{}" else arg for arg in case["args"]]) == 0
    answer = json.loads(capsys.readouterr().out)
    if expected := case["expect"].get("values"):
        assert {name: answer["values"][name] for name in expected} == pytest.approx(expected, rel=1e-5)
    else:
        assert answer == case["expect"]


@pytest.mark.parametrize(
    ("resumed", "length"),
    # 2022 to 2024 have 1,096 days of 1,440 minutes, and the last row covers one of those minutes.
    [("2022-01-01 00:05", "1 minute"), ("2025-01-01 00:03", "1,578,239 minutes")],
)
def test_a_gap_is_given_in_plain_figures(resumed, length, tmp_path, capsys):
    times = ["2022-01-01 00:01", "2022-01-01 00:02", "2022-01-01 00:03", resumed]
    path = tmp_path / "log.csv"
    path.write_text("time,flow_m3h,methane_percent,flame\n" + "".join(f"{time},50,60,1\n" for time in times))
    assert main(["flare", str(path), "--type", "open", "--tool", "4"]) == 0
    assert f"1, of {length} in all" in capsys.readouterr().err
