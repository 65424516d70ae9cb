import pytest

import simulation


def run(island, measures, **values):
    return simulation.simulate(island.with_values(days=20, measures=measures, **values))


@pytest.mark.parametrize(
    ("reduction", "values", "change"),
    [(0.001, {}, "-44%"), (0.5, {"per_day": 3}, "by +"), (0.7, {}, None)],
)
def test_a_measure_that_does_not_do_what_it_says_draws_a_warning(island, reduction, values, change):
    result = run(island, [{"day": 0, "reduction": reduction}], **values)
    said = [warning for warning in result.warnings if "contacts.changes" in warning]
    assert [change in warning for warning in said] == ([True] if change else [])


@pytest.mark.parametrize(
    ("days", "values", "kinds"),
    [
        ([-1], {}, ["held_measure"]),
        ([-1], {"hold_earlier": False}, ["dropped_measures"]),
        ([3, 4, 5], {}, ["repeated_measures"]),
        ([0], {}, []),
    ],
)
def test_notes_say_how_early_and_repeated_measures_were_applied(island, days, values, kinds):
    result = run(island, [{"day": day, "reduction": 0.6} for day in days], **values)
    assert [note.kind for note in result.notes if "measure" in note.kind] == kinds
