import re
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import simulation
from rebound_tui.presentation.appearance import Appearance
from rebound_tui.presentation.builders.cropping import active_days
from rebound_tui.presentation.builders.patch_map import MEASURES, patch_map
from rebound_tui.presentation.builders.run_charts import SURPLUS, TOGETHER, run_charts
from rebound_tui.presentation.descriptions.chart import Area, Chart, Gap, Series
from rebound_tui.presentation.map_layout import layout
from rebound_tui.presentation.terminal import canvas
from rebound_tui.presentation.terminal.cells import as_text
from rebound_tui.presentation.terminal.drawing import Drawing
from rebound_tui.presentation.terminal.map_drawing import MapDrawing
from rebound_tui.presentation.terminal.strip import TimingDrawing
from simulation.outcomes.records import Places

DAYS = np.arange(101.0)
ASCII = Appearance("ansi", ascii=True)
LOOKS = [Appearance("dark"), Appearance("ansi"), ASCII]


@pytest.fixture(scope="module")
def spain():
    return simulation.simulate(simulation.load_scenario("spain"))


def overlap(appearance, ours, theirs=100.0):
    theirs = np.full(101, theirs)
    series = [Series("", DAYS, theirs), Series("", DAYS, ours)]
    return Drawing(Chart("", series, gap=Gap(DAYS, ours, theirs)), appearance, 44, 12)


@pytest.mark.parametrize(
    ("appearance", "both", "added", "prevented"),
    [(ASCII, "#", "+", "."), (Appearance("ansi", coloured=False), "█", "+", "░")],
)
def test_without_colour_characters_tell_added_from_prevented(appearance, both, added, prevented):
    drawing = overlap(appearance, np.where(DAYS < 50, 200.0, 40.0))
    rows = drawing.text.plain.splitlines()[:10]
    early, late = ("".join(row.ljust(44)[column] for row in rows) for column in (12, 36))
    assert early == added * 5 + both * 5
    assert late == " " * 5 + prevented * 3 + both * 2


@pytest.mark.parametrize("theme", ["dark", "light", "ansi"])
def test_added_and_prevented_cases_each_have_one_colour(theme):
    appearance = Appearance(theme)
    colours = {role: appearance.colour(role) for role in ("both", "added", "prevented")}
    assert len(set(colours.values())) == 3

    def used(ours):
        lines = overlap(appearance, np.full(101, ours)).lines[:10]
        words = {word for line in lines for _, style in line[1:] for word in style.split()}
        return {role for role, colour in colours.items() if colour in words}

    assert used(130.0) == {"both", "added"}
    assert used(70.0) == {"both", "prevented"}
    assert used(100.5) == {"both"}


@pytest.mark.parametrize("start", [0, 40, 83, 120, 200])
def test_an_arrow_has_the_sign_of_its_figure(spain, start):
    result = simulation.simulate(spain.scenario.with_values(start=start))
    marks = [one.mark for chart in run_charts(result, ["cases", SURPLUS]) for one in chart.series]
    assert {mark[:3] for mark in marks if mark and mark != "no campaign"} <= {"▲ +", "▼ -"}
    assert any(marks)


def test_cropping_keeps_the_doses_and_both_next_peaks(spain):
    sirs = simulation.load_scenario("sirs")
    for scenario in (spain.scenario, sirs, sirs.with_values(start=500), sirs.with_values(r0=4)):
        result = simulation.simulate(scenario)
        first, last = active_days(result) or (0, scenario.days)
        peaks = [run.outcomes.next_peak.day for run in (result.run, result.baseline)]
        assert all(first <= day <= last for day in (*peaks, *result.dose_spans[0]))
    cases, deaths = run_charts(spain, ["cases", "deaths"], days=active_days(spain))
    assert cases.gap.x[-1] < deaths.series[0].x[-1] == spain.scenario.days


def test_a_stack_gives_each_area_room_by_its_size():
    stack = [Area(name, DAYS, np.full(101, size), "0") for name, size in (("a", 1.0), ("b", 3.0))]
    chart = Chart("", [Series("", DAYS, np.full(101, 4.0))], stack=stack)
    column = [line[10] for line in Drawing(chart, ASCII, 30, 11).text.plain.splitlines()[1:9]]
    assert "".join(column) == "oooooo##"


@given(st.lists(st.integers(0, 30), min_size=2, max_size=40))
def test_corners_stay_within_half_a_dot_of_the_line(heights):
    points = np.column_stack([np.arange(len(heights)), heights]).astype(float)
    kept, _ = canvas._corners(points, np.arange(len(points)) > 0)
    assert np.abs(np.interp(points[:, 0], *kept.T) - points[:, 1]).max() <= 0.5 + 1e-9


def test_differences_are_of_each_run_from_its_own_baseline(spain):
    pin = simulation.simulate(spain.scenario.with_values(r0=3))
    (chart,) = run_charts(spain, ["deaths"], pins=[pin], difference=True)
    for series, result in zip(chart.series, (pin, spain), strict=True):
        assert series.y[-1] == result.run.outcomes.deaths - result.baseline.outcomes.deaths
    assert run_charts(spain, [SURPLUS])[0].series[0].y.max() == spain.cause.susceptible


def test_s_i_r_and_the_dead_are_everyone(spain):
    total = sum(line.y for line in run_charts(spain, [TOGETHER])[0].series)
    assert total + spain.run.series["deaths"] == pytest.approx(spain.run.patches.residents.sum())


def test_far_islands_do_not_shrink_the_mainland(spain):
    patches = spain.run.patches
    laid = layout(patches.places, 60, 90, 1)
    assert set(laid.owners.ravel()) == {-1, *range(52)}
    ((top, _, _, columns),) = laid.insets
    inset = {patches.names[n] for n in laid.owners[2 * top :, :columns].ravel() if n >= 0}
    assert inset == {"Las Palmas", "Santa Cruz de Tenerife"}
    assert (laid.owners[:, columns:] >= 0).any(axis=1).mean() > 0.8


def test_a_map_has_no_seam_at_the_date_line():
    places = Places((-17, -17, -17), (178, 179.5, -179), (np.inf,) * 3)
    middle = layout(places, 20, 40, 1).owners[10]
    assert list(dict.fromkeys(middle[middle >= 0])) == [0, 1, 2]


@pytest.mark.parametrize("appearance", LOOKS)
@pytest.mark.parametrize("size", [(1, 1), (13, 4), (24, 3), (47, 15), (100, 30)])
def test_maps_and_strips_keep_within_their_size(spain, appearance, size):
    values = np.where(DAYS < 90, np.sin(DAYS / 20), np.nan)
    lanes = [Chart("", [Series("next peak", DAYS, values)], rebound=[(0, 60)])] * 2
    drawings = [MapDrawing(patch_map(spain, one, 80), appearance, *size) for one in MEASURES]
    for drawing in (*drawings, TimingDrawing(lanes, [("^", 500, "warn")], appearance, *size)):
        assert len(drawing.lines) in (0, size[1])
        if size[0] > 40:
            assert max(map(len, as_text(drawing.lines).plain.splitlines())) <= size[0]


def test_patches_that_are_all_but_alike_get_one_colour(spain):
    alike = simulation.simulate(spain.scenario.with_values({"contacts.density_scale": 0}))
    for measure in ("change", "deaths"):
        assert len(set(patch_map(alike, measure, 0).classes)) <= 2
        assert len(set(patch_map(spain, measure, 0).classes)) == 6


def test_every_chart_draws_the_band_that_its_series_has(spain):
    bands = {name: np.outer([0.9, 1.1], spain.run.series[name]) for name in ("cases", "deaths")}
    charts = run_charts(spain, uncertainty=SimpleNamespace(bands=bands, baseline_bands=bands))
    assert [len(chart.bands) for chart in charts] == [2, 0, 2]


def test_the_strip_marks_the_recommended_starts_without_colour_too():
    lanes = [Chart("", [Series("deaths", DAYS, -1 - DAYS)], recommended=[(0, 50)])] * 2
    drawing = TimingDrawing(lanes, [("^", 10, "warn")], Appearance("ansi"), 120, 6)
    floor = as_text(drawing.lines).plain.splitlines()[-1]
    heavy = [drawing.day_at(column) for column, char in enumerate(floor) if char == "━"]
    plain = [drawing.day_at(column) for column, char in enumerate(floor) if char == "─"]
    assert max(heavy) < 50 <= min(plain)
    assert "80" in floor
    assert [style for _, style in drawing.lines[0] if "reverse" in style] == [
        "reverse green",
        "reverse default",
    ]


def test_a_low_strip_never_draws_a_fall_as_a_bar_that_points_up():
    deaths = Chart("", [Series("deaths", DAYS, -1 - DAYS)])
    peak = Chart("", [Series("next peak", DAYS, DAYS - DAYS.mean())])

    def rows(height):
        drawing = TimingDrawing([deaths, peak], [("^", 0, "warn")], Appearance("ansi"), 60, height)
        return [row[14:] for row in as_text(drawing.lines).plain.splitlines()]

    _, rises, falls, _ = rows(4)
    assert not rises[:20].strip()
    assert falls[:20].strip()
    assert not falls[-20:].strip()
    assert re.fullmatch("▼+▲+ ?", rows(3)[1])
