import numpy as np

from rebound_tui.presentation.axes import limits
from rebound_tui.presentation.descriptions.chart import Chart, Series
from rebound_tui.presentation.print_style import tags


def test_a_tag_is_never_written_on_another_line():
    days = np.arange(4.0)
    curves = {"": [100, 92, 70, 60], "A": [98, 90, 40, 30], "B": [99, 91, 69, 59]}
    lines = [Series(mark, days, np.array(y, float), mark=mark) for mark, y in curves.items()]
    chart = Chart("Cases", lines, "plain")
    across, up = limits(chart)
    (tag,) = tags(chart, across, up, 0.07)
    assert (tag.series.mark, tag.x) == ("A", across.place(days)[2])
