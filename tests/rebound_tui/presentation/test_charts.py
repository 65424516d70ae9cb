import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from rebound_tui.presentation import numbers
from rebound_tui.presentation.appearance import Appearance, safe, wants_ascii
from rebound_tui.presentation.axes import ChartAxis
from rebound_tui.presentation.descriptions.chart import Chart, Series
from rebound_tui.presentation.page.html import _printable
from rebound_tui.presentation.terminal import canvas
from rebound_tui.presentation.terminal.drawing import MIN_HEIGHT, Drawing
from rebound_tui.presentation.terminal.legend import legend

points = arrays(
    float, st.tuples(st.just(2), st.integers(0, 40)), elements=st.floats() | st.floats(-2, 2)
)
strokes = st.sampled_from(["solid", "dashed", "dotted", "points", "bars"])


@settings(max_examples=150)
@given(points, strokes, st.integers(1, 40), st.integers(1, 12), st.booleans())
def test_only_points_on_the_canvas_reach_plotext(xy, stroke, width, height, ascii):
    layer = canvas.Layer(*xy, stroke)
    passed = canvas._thinned(layer, (width, height))[0]
    assert ((passed > 0) & (passed < (width, height))).all()
    assert canvas.rasterise([layer], width, height, ascii).bits.shape == (height, width)


@settings(max_examples=150)
@given(points, strokes, st.integers(0, 60), st.integers(0, 15), st.booleans(), st.booleans())
def test_any_data_draws_within_its_size(xy, stroke, width, height, log, from_zero):
    chart = Chart(
        "",
        [Series("a", np.sort(xy[0]), xy[1], stroke=stroke, mark="a")],
        log=log,
        from_zero=from_zero,
        doses=[(0, 1)],
        cursor=0,
    )
    lines = Drawing(chart, Appearance(), width, height).text.plain.split("\n")
    assert len(lines) <= max(height, 1)
    assert len(lines) == 1 or height >= MIN_HEIGHT
    assert max(map(len, lines)) <= width


def test_thinning_keeps_a_one_day_spike():
    y = np.zeros(5000)
    y[2501] = 1
    layer = canvas.Layer(np.linspace(0, 1, 5000), y, "solid")
    assert len(canvas._thinned(layer, (40, 20))[0]) < 10
    assert canvas.rasterise([layer], 20, 5, False).bits[0, 10]


def test_ticks_are_round():
    assert [label for _, label in ChartAxis(0, 4.07e6, "count").ticks(5)] == [
        "0",
        "1M",
        "2M",
        "3M",
        "4M",
    ]
    assert [label for _, label in ChartAxis(-0.12, 0.16, "change").ticks(3)] == [
        "-10%",
        "0",
        "+10%",
    ]
    assert [label for _, label in ChartAxis(2, 6.5, "count", log=True).ticks(3)] == [
        "100",
        "10k",
        "1M",
    ]


def test_the_cursor_reads_values_out():
    chart = Chart("", [Series("cases", np.arange(3), np.array([0, 1510549, 7]))], cursor=1)
    assert legend(chart, Appearance(), 60).plain == "day 1  ━ cases 1.51M"


def test_number_formats():
    assert [numbers.count(value) for value in (999.7, 184173, 0.5, 0)] == ["1k", "184k", "0.5", "0"]
    assert [numbers.change(value) for value in (0.147, -1e-16, 10.37, None)] == [
        "+14.7%",
        "0.0%",
        "+1,037%",
        "n/a",
    ]


def test_escape_codes_are_made_harmless():
    assert safe("a\x1b[2J\x9b\u202e\nb") == "a?[2J?? b"


def test_a_persian_name_keeps_its_non_joiner():
    name = "خرم\N{ZERO WIDTH NON-JOINER}آباد"
    assert safe(name) == name
    assert _printable(f"{name}\u202e") == f"{name}?"


@pytest.mark.parametrize(
    ("environ", "ascii"),
    [
        ({"LANG": "en_GB.UTF-8"}, False),
        ({"LANG": "en_GB.UTF-8", "LC_ALL": "C"}, True),
        ({"LANG": "en_IN"}, False),
        ({"LANG": "sr_RS@latin"}, False),
        ({"LANG": "en_GB.ISO-8859-1"}, True),
        ({"LANG": "POSIX"}, True),
        ({}, True),
        ({"REBOUND_ASCII": "0"}, False),
    ],
)
def test_ascii_follows_the_locale(environ, ascii):
    assert wants_ascii(environ) == ascii
