"""A long log is read in pieces and judged in runs of hours. Where they are cut must change nothing."""

import math
import random
from datetime import datetime, timedelta
from itertools import accumulate, pairwise

import polars as pl
import pytest

from calculations.refusal import Refusal
from calculations.tools.flaring import Burner
from calculations.tools.gas import AT_REFERENCE
from monitoring.files.mapping import Mapping
from monitoring.files.opening import read_grid
from monitoring.logs import hourly, pieces
from monitoring.logs.hourly import reduce_log
from monitoring.logs.reading import log_in, read_log
from monitoring.logs.sums import exact_sums

HEAD = "time,flow_m3h,methane_percent,flame"
START = datetime(2025, 6, 14, 22)


def log(row="{t},{q},60,1", changed=None, head=HEAD, seconds=600, order=list):
    """Thirty rows, whose flows go round 48, 49, 50, 51 and 52."""
    rows = [
        (changed or {}).get(n, row).format(t=START + timedelta(seconds=seconds * (n + 1)), q=48 + n % 5, n=n)
        for n in range(30)
    ]
    return "\n".join([head, *order(rows)]).encode()


LOGS = {
    "plain": log(),
    "across the hours": log(seconds=1500),
    "newest first": log(order=reversed),
    "sent twice": log(order=lambda rows: [*rows, *rows[:20], rows[25].replace(",60,", ",61,")]),
    "blank, coded and impossible": log(changed={9: "{t},,60,1", 17: "{t},65535,60,1", 26: "{t},{q},160,1"}),
    "notes": log(
        changed={12: "{t},ERR,60,on", 20: "Battery changed,12,,", 29: "Total,1450,,", 25: "?,5,6,1"}
    ),
    "a late decimal comma": log("{t};{q}.000;60;1", {28: "{t};49,5;60;1"}, HEAD.replace(",", ";")),
    "units in the cells": log("{t},{q} cfm,60%,1", {0: "{t},{q},60,1", 1: "{t},{q},60,1"}),
    "day first, with zones": log(
        "{t:%d/%m/%Y %H:%M} UTC,{q},60,1", {27: "{t:%d/%m/%Y %H:%M} +00:00,{q},60,1"}
    ),
    "a line break in quotes": log('{t},{q},60,1,""', {14: '{t},{q},60,1,"a\nb"'}, HEAD + ",note"),
    "a slipped cell": log(changed={22: "{t},1,234,60,1"}),
    "no times": log(changed=dict.fromkeys(range(8, 30), "{n}x,{q},60,1")),
    "a row for each tag": log("{t},flow_m3h,{q}\n{t},methane_percent,60\n{t},flame,1", head="time,tag,value"),
}


def outcome(data):
    try:
        read = read_log(data, "log.csv")
    except Refusal as refusal:
        return refusal.problems
    reduction = reduce_log(read.frame, AT_REFERENCE, Burner("open", 1))
    return read.frame.rows(), read.warnings, reduction.hours.rows(), reduction.gaps


@pytest.fixture
def cut_small(monkeypatch):
    def cut():
        monkeypatch.setattr(pieces, "SHORT_BYTES", 0)
        monkeypatch.setattr(pieces, "PIECE_BYTES", 200)
        monkeypatch.setattr(hourly, "ROWS_IN_A_RUN", 8)

    return cut


@pytest.mark.parametrize("name", LOGS)
def test_pieces_give_what_the_whole_gives(name, cut_small):
    whole = outcome(LOGS[name])
    cut_small()
    assert outcome(LOGS[name]) == whole


def test_a_long_log_of_plain_numbers_still_quotes_a_cell_as_it_was_written(cut_small):
    cut_small()
    data = b"Flare 1\n" + log(changed={3: "soon,,,", 26: '{t},{q},"160.50",1'})
    [warning] = read_log(data, "log.csv").warnings
    assert "row 29, column C (methane_percent): “160.50” is not a possible reading" in warning


@pytest.mark.parametrize("is_long", [False, True])
def test_a_late_download_of_a_joined_log_keeps_its_rows_numbers(cut_small, is_long):
    turned = dict.fromkeys(range(10, 20), "{t},1,60,{q}") | {10: "time,flame,methane_percent,flow_m3h"}
    data = log(changed=turned | {20: HEAD, 25: "{t},{q},160.0,1"})
    if is_long:
        cut_small()
    read = read_log(data, "log.csv")
    assert read.frame["row"].to_list() == [row for row in range(2, 32) if row not in (12, 22)]
    assert "row 27, column C (methane_percent): “160.0” is not a possible reading" in read.warnings[1]


def test_a_long_log_gives_up_its_text(cut_small):
    cut_small()
    grid = read_grid(log(seconds=1500), "log.csv")
    frame = log_in(grid, Mapping(), spends_grid=True).frame
    assert grid.is_spent and grid.sheets[0].data == f"{HEAD}\n".encode()
    # Thirty rows of 25 minutes, at a mean of 50 m³/h.
    assert reduce_log(frame, AT_REFERENCE, Burner("open", 1)).totals()["biogas_m3"] == pytest.approx(625)


@pytest.mark.parametrize("cell", ["4 8", "48x", "4.8.1", "0x30", "4_8", "nan", "inf", "-"])
def test_a_cell_that_is_nearly_a_number_is_no_reading(cell):
    read = read_log(log(changed={5: f"{{t}},{cell},60,1"}), "log.csv")
    assert read.frame["flow_m3h"][5] is None
    assert f"row 7, column B (flow_m3h): “{cell}” is not a possible reading" in read.warnings[0]


@pytest.mark.parametrize("spread", [0, 3, 40])
def test_sums_are_exact(spread):
    chance, counts = random.Random(spread), [1, 60, 7, 3600]
    values = [chance.random() * 10 ** chance.uniform(-spread, spread) for _ in range(sum(counts))]
    keys = pl.Series([key for key, count in enumerate(counts) for _ in range(count)])
    [sums] = exact_sums([pl.Series("gas", values)], keys, pl.Series(counts))
    assert sums.to_list() == [math.fsum(values[a:b]) for a, b in pairwise(accumulate(counts, initial=0))]
