import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from roadvrp.inputs.values import parse_names, parse_span, parse_time, parse_windows


@pytest.mark.parametrize(
    "text",
    [
        *("9:30", "09:30:00", "9.30", "9,30", "9.3", "9:30am", "9.30 A.M.", "0930", "930", "9h30"),
        *(
            "9:30 Uhr",
            "2024-02-01 09:30:00",
            "2024-02-01T09:30",
            "0.395833333",
            "９：３０",
            "9:30\u202fAM",
        ),
    ],
)
def test_half_past_nine(text):
    assert parse_time(text) == 9.5 * 3600


@pytest.mark.parametrize("text", ["", "9.5", "9:75", "13pm", "45", "soon", "2024-02-01", "-9"])
def test_what_is_no_time(text):
    assert math.isnan(parse_time(text))


@pytest.mark.parametrize(
    ("text", "hours"),
    [
        *(
            (text, [(9, 12), (14, 17)])
            for text in (
                "09:00-12:00; 14:00-17:00",
                "9-12, 14-17",
                "9-12,14-17",
                "9:00-12:00,14:00-17:00",
                "09:00-12:00 14:00-17:00",
                "9am – noon and 2-5pm",
                "9.00 to 12.00\n14.00 to 17.00",
                "9h-12h / 14h-17h",
                "von 9 bis 12 Uhr; 1400−1700",
            )
        ),
        ("9,30-12,00", [(9.5, 12)]),
        ("9-5pm", [(9, 17)]),
        ("12am-12pm", [(0, 12)]),
        ("22:00-02:00", [(22, 26)]),
        ("11:00-01:00", [(11, 25)]),
        ("08:00-00:00", [(8, 24)]),
        ("before 10", [(0, 10)]),
        ("until 10:00", [(0, 10)]),
        ("after 2pm", [(14, 24)]),
        ("14:00-09:00", [(14, 9)]),
        ("9-5", [(9, 5)]),
    ],
)
def test_windows(text, hours):
    assert parse_windows(text) == [(3600 * opens, 3600 * closes) for opens, closes in hours]


@pytest.mark.parametrize("text", ["09:00", "morning", "9-12-14", "9-12; late", "-"])
def test_what_is_no_window(text):
    assert parse_windows(text) is None


@pytest.mark.parametrize("text", ["90", "90 min", "1:30", "01:30:00", "1h30", "1,5 h", "5400 s"])
def test_an_hour_and_a_half(text):
    assert parse_span(text, 60) == 5400


@pytest.mark.parametrize("text", ["cold; tail lift", "cold,tail  lift;", '["cold", "tail lift"]'])
def test_names(text):
    assert parse_names(text) == ["cold", "tail lift"]


@given(st.text("0129:.,-; aphms/", max_size=14))
def test_any_text_is_read_or_not_without_an_error(text):
    assert parse_span(text, 60) != math.inf
    assert all(0 <= time <= 3 * 86400 for window in parse_windows(text) or () for time in window)
