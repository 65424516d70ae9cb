"""The compiled day step, written out as Python from a layout. To read it, run this module:

    python -m simulation.models.metapop.step_source

The step is one pass over the state. Each row is an array of its own, so that the compiler knows
that none overlap. The innermost loop then has no branch, and runs in vector instructions.
"""

import functools
import textwrap
from collections.abc import Iterable, Iterator, Sequence

from simulation.models.metapop.layout import Layout, Move, Row, feedback_rows
from simulation.models.metapop.rates import Rates
from simulation.models.metapop.structure import STRUCTURE
from simulation.support.arrays import Floats, aligned

_TEMPLATE = """\
def step(people, risk, shielded, parameters, by_member, new, pressure):
    {people} = people
    {risk} = risk
    {new} = new
    {pressure} = pressure
    ages, patches, members = people[0].shape
    for age in range(ages):
        for member in range(members):
            {reset} = 0.0
        for patch in range(patches):
            for member in range(members):
                at = age, patch, member
                own = 0 if by_member is None else member
{body}
"""


@functools.lru_cache(maxsize=16)
def step_source(layout: Layout, level: tuple[int, ...]) -> str:
    """The source of `step`. Statuses that are equally susceptible have the same `level`.

    Its arrays are (age, patch, member), where a member is one of the runs of a batch. It changes
    `people`, which has one array for each row of the layout. It also reads:

    - `risk`: for each level, today's probability of infection, Π;
    - `shielded`: the people in CH on a day when confinement changes, and None on other days;
    - `by_member`: None where all members share their `parameters`.

    The compiler leaves out the work that a None makes needless. `step` writes two results:

    - `new`: today's infections in each row of S, summed over patches;
    - `pressure`: for each level, the sum over infectious people of the log probability that a
      contact with one does not infect. Tomorrow's `risk` is computed from it.
    """
    levels = range(max(level) + 1)
    new = [f"new_{row.name}" for row in layout.susceptible]
    return _TEMPLATE.format(
        people=_listed(row.name for row in layout.rows),
        risk=_listed(f"risk_{n}" for n in levels),
        new=_listed(new),
        pressure=_listed(f"pressure_{n}" for n in levels),
        reset=" = ".join(f"{name}[age, member]" for name in new),
        body=textwrap.indent("\n".join(_one_cell(layout, level)), " " * 16),
    )


def step_parameters(layout: Layout, rates: Rates) -> Floats:
    """The `parameters` of `step`, as (parameter, age, member or 1)."""
    values = [rates.by_age(rate) for rate in _rates(layout)]
    infectious = [layout.course.index(row) for row in _infectious(layout)]
    values += [layout.share(move, rates) for move in _splits(layout)]
    values += [weights[row] for weights in layout.log_escape(rates) for row in infectious]
    table = aligned((len(values), *values[0].shape))
    for row, value in zip(table, values, strict=True):
        row[:] = value
    return table


def _one_cell(layout: Layout, level: Sequence[int]) -> Iterator[str]:
    """The lines that move one age of one patch on by a day."""
    levels = range(max(level) + 1)
    names = [_rate_name(rate) for rate in _rates(layout)]
    names += [_share_name(move) for move in _splits(layout)]
    names += [f"escape_{n}_{row.name}" for n in levels for row in _infectious(layout)]
    for number, name in enumerate(names):
        yield f"{name} = parameters[{number}, age, own]"

    yield "\n# Who leaves each row."
    changes: dict[Row, list[str]] = {row: [] for row in layout.rows}
    for source, target, *_ in layout.infections:
        infected = f"infected_{source.name}"
        yield f"{infected} = risk_{level[source.status or 0]}[at] * {source.name}[at]"
        yield f"new_{source.name}[age, member] += {infected}"
        changes[source].append(f"- {infected}")
        changes[target].append(f"+ {infected}")
    for source, target, rate, _ in layout.waning:
        name = source.name
        yield f"pool = {name}[at]"
        yield "if shielded is not None:"
        yield f"    pool += shielded[{layout.rows.index(source)}, age, patch, member]"
        yield f"left_{name} = min({_rate_name(rate)} * pool, {name}[at] - infected_{name})"
        changes[source].append(f"- left_{name}")
        changes[target].append(f"+ left_{name}")
    for row in layout.course:
        if rate := layout.rate(row):
            yield f"left_{row.name} = {_rate_name(rate)} * {row.name}[at]"
            changes[row].insert(0, f"- left_{row.name}")
    for move in layout.progression:
        share = f"{_share_name(move)} * " if move.branches else ""
        changes[move.target].append(f"+ {share}left_{move.source.name}")

    yield "\n# Tomorrow's rows. Those who leave go first, so that rounding makes no row negative."
    for row, terms in changes.items():
        terms.sort(key=lambda term: term.startswith("+"))
        yield _assignment(f"{row.name}[at]", [f"{row.name}[at]", *terms])

    yield "\n# Tomorrow's infection pressure, for each level of susceptibility."
    for n in levels:
        parts = (f"escape_{n}_{row.name} * {row.name}[at]" for row in _infectious(layout))
        yield _assignment(f"pressure_{n}[at]", [next(parts), *(f"+ {part}" for part in parts)])


def _assignment(target: str, terms: list[str]) -> str:
    """A sum on one line if it is short, and else with a line for each term."""
    line = f"{target} = {' '.join(terms)}"
    return line if len(terms) <= 3 else "\n    ".join([f"{target} = (", *terms]) + "\n)"


def _rates(layout: Layout) -> list[str | float]:
    used = [*(move.rate for move in layout.waning), *map(layout.rate, layout.course)]
    return list(dict.fromkeys(filter(None, used)))


def _splits(layout: Layout) -> list[Move]:
    return [move for move in layout.progression if move.branches]


def _infectious(layout: Layout) -> list[Row]:
    return [row for row in layout.course if row.compartment in layout.structure.infectiousness]


def _rate_name(rate: str | float) -> str:
    return rate if isinstance(rate, str) else f"rate_{rate:.17f}".rstrip("0").replace(".", "_")


def _share_name(move: Move) -> str:
    return f"{move.source.name}_to_{move.target.name}"


def _listed(names: Iterable[str]) -> str:
    return textwrap.fill(f"({', '.join(names)},)", 88, subsequent_indent=" " * 5)


if __name__ == "__main__":
    print(step_source(feedback_rows(STRUCTURE), level=(0, 1, 0)))
