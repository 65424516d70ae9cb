import pytest

from rebound_tui.presentation.descriptions.words import Span, answer, labelled, phrase, verdict
from rebound_tui.presentation.shortening import shortened

ADVICE = (
    "Vaccinate every year. Start ",
    Span("by day 8", "good", True),
    " to save 1.5k. Or later.",
)
WHOLE = answer(
    verdict("HARMS", "bad", "9 more deaths", "the campaign alone saves lives"),
    verdict("REBOUND", "bad", "The next peak is 6.5% taller. Here is why."),
    labelled("Lifted", "Cases climb. Then they fall."),
    labelled("Later", "It helps. By a lot."),
    labelled("When", *ADVICE, Span(" Refining…", "axis")),
)


def sentences(said):
    return said.plain.count(". ") + len(said.lines)


def within(most, whole=WHOLE):
    return shortened(whole, most, sentences, phrase("more")).plain


def test_the_assessment_the_verdict_and_the_advice_stay_however_few_the_rows():
    assert within(1).splitlines() == [
        " HARMS  9 more deaths · the campaign alone saves lives",
        " REBOUND  The next peak is 6.5% taller.",
        " Later  It helps. By a lot.",
        " When  Vaccinate every year. Start by day 8 to save 1.5k. Refining… · more",
    ]


@pytest.mark.parametrize(
    ("most", "has", "lacks"), [(8, "climb", "Or later"), (9, "Or later", "why")]
)
def test_spare_rows_go_to_other_lines_and_then_to_the_rest_of_the_advice(most, has, lacks):
    assert has in within(most)
    assert lacks not in within(most)


def test_an_answer_with_nothing_to_cut_promises_no_more():
    assert within(0, answer(WHOLE.lines[0])) == WHOLE.lines[0].plain
