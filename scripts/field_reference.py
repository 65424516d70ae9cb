"""Rewrite the tables in docs/scenario.md from the fields' declarations."""

from collections.abc import Iterator
from pathlib import Path

from simulation.scenario import MetapopScenario, SirsScenario, keys
from simulation.scenario.age_bands import DEFAULT_AGES
from simulation.scenario.fields import AgeMatrix, ByAge, ByStatus, Items, Section

PAGE = Path(__file__).resolve().parents[1] / "docs" / "scenario.md"
SHAPES: dict[type, str] = {AgeMatrix: ", by age and age", ByStatus: ", by status"}
MARK = "<!-- The rest is written by scripts/field_reference.py. -->\n"


def _rows(section: Section, prefix: str = "") -> Iterator[str]:
    for key, kind in keys.declared(type(section)).items():
        value = keys.value_at(section, key)
        shape = SHAPES.get(type(kind), ", by age" if isinstance(kind, ByAge) else "")
        unit = f" [{kind.unit}]" if kind.unit not in ("", "%") else ""
        default = (
            "see below"
            if isinstance(kind, Items | AgeMatrix) and value
            else keys.as_text(value).replace(",", ", ")
        )
        meaning = kind.explained(DEFAULT_AGES) + unit
        yield f"| `{prefix}{key}` | {kind.accepts()}{shape} | {default} | {meaning} |"
        if isinstance(kind, Items) and key != "rollout.campaigns":
            yield from _rows(kind.item(), f"{key}.N.")


def page() -> str:
    """The page as it should be."""
    lines = [PAGE.read_text(encoding="utf-8").partition(MARK)[0] + MARK]
    sirs, metapop = list(_rows(SirsScenario())), list(_rows(MetapopScenario()))
    tables = {
        "Fields of both models": [row for row in sirs if row in metapop],
        "SIRS fields": [row for row in sirs if row not in metapop],
        "Metapopulation fields": [row for row in metapop if row not in sirs],
    }
    for title, rows in tables.items():
        lines += [
            f"## {title}",
            "",
            "| Key | Takes | Default | Meaning |",
            "| --- | --- | --- | --- |",
            *rows,
            "",
        ]
    defaults = MetapopScenario()
    lines += [
        "Each of `rollout.campaigns` takes the fields of `campaign`. The default mixing is:",
        "",
        "```toml",
    ]
    matrix = defaults.contacts.matrix.values()
    lines += [
        "contacts.matrix = [",
        *(f"  {keys.as_text(row, nested=True).replace(',', ', ')}," for row in matrix),
        "]",
    ]
    return "\n".join([*lines, "```", ""])


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
