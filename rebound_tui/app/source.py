"""What a scenario was opened from, as `rebound run` would be told."""

from collections.abc import Sequence
from pathlib import Path
from typing import Self

from simulation import Scenario, load_scenario


class Source(str):
    """The name of a preset or a file, with the flags that say where it is and in what ages."""

    region: Path | None
    country: str | None
    ages: str | None
    within: Sequence[str]

    def __new__(
        cls,
        name: str,
        region: Path | None = None,
        country: str | None = None,
        ages: str | None = None,
        within: Sequence[str] = (),
    ) -> Self:
        source = super().__new__(cls, name)
        source.region = region
        source.country = country
        source.ages = ages
        source.within = within
        return source

    @classmethod
    def of(cls, name: str) -> Self:
        """Any name as a source; one that has flags keeps them."""
        return name if isinstance(name, cls) else cls(name)

    def load(self) -> Scenario:
        """Read the scenario from its source again."""
        return load_scenario(
            str(self), self.region, country=self.country, ages=self.ages, within=self.within
        )

    def flags(self) -> list[str]:
        """The flags that follow the source's name in a command."""
        given = {"--region": self.region, "--country": self.country, "--ages": self.ages}
        pairs = [*given.items(), *(("--within", name) for name in self.within)]
        return [word for flag, value in pairs if value for word in (flag, str(value))]
