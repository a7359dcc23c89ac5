import pytest

from calculations.refusal import Refusal
from cpas.design.coordinates import (
    distance_km,
    format_point,
    is_in_country,
    location_warning,
    parse_coordinate,
)


@pytest.mark.parametrize(
    "typed",
    [
        "-24.6575",
        "−24,6575",
        "24.6575 S",
        "s24.6575",
        "24° 39.45′ S",
        "24°39'27\"S",
        "S 24 39 27",
        "-24:39:27",
        "24º39,45's",
    ],
)
def test_ways_to_write_one_latitude(typed):
    assert parse_coordinate(typed, "latitude") == -24.6575


def test_less_than_a_degree_keeps_its_sign():
    assert parse_coordinate("-0 30", "longitude") == parse_coordinate("0° 30′ W", "longitude") == -0.5


@pytest.mark.parametrize(
    ("typed", "cause"),
    [
        ("25 E", "N or S, not E"),
        ("-24 N", "disagree"),
        ("24 60 S", "less than 60"),
        ("24.5 30 S", "last number"),
        ("90 1 N", "more than 90"),
        *(
            (typed, "Write the latitude like")
            for typed in ("", "nan", "1e1", "-24.6, 25.9", "S 24 S", "2439")
        ),
    ],
)
def test_what_is_refused(typed, cause):
    with pytest.raises(Refusal, match=cause):
        parse_coordinate(typed, "latitude")


def test_seconds_that_round_up_carry_into_degrees():
    assert format_point((-24.6575, 25.9999999)) == "24° 39′ 27.0″ S, 26° 00′ 00.0″ E"


def test_distance():
    assert distance_km((-24, 25), (-25, 25)) == pytest.approx(111.195, abs=1e-3)
    assert distance_km((60, 0), (60, 180)) == pytest.approx(60 * 111.195, abs=0.1)


@pytest.mark.parametrize(
    ("place", "point", "inside"),
    [
        ("Gaborone", (-24.658, 25.912), True),
        ("Kasane, on the border", (-17.80, 25.15), True),
        ("Bokspits, on the border", (-26.90, 20.69), True),
        ("Mahikeng, South Africa", (-25.865, 25.644), False),
        ("Bulawayo, Zimbabwe", (-20.15, 28.58), False),
        ("Gobabis, Namibia", (-22.45, 18.97), False),
    ],
)
def test_towns_on_either_side_of_the_border(place, point, inside):
    assert is_in_country(point, "Botswana") is inside


def test_the_warning_guesses_at_the_slip():
    assert "minus sign" in location_warning((24.658, 25.912), "Botswana")
    assert "wrong way round" in location_warning((25.912, -24.658), "Botswana")


def test_a_country_without_an_outline_is_not_judged():
    assert (is_in_country((0, 0), "Namibia"), location_warning((0, 0), "Namibia")) == (None, "")
