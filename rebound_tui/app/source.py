"""What a scenario was opened from, as `rebound run` would be told."""

from pathlib import Path
from typing import Self

from simulation import Scenario, load_scenario


class Source(str):
    """The name of a preset or a file, with any --region, --country and --ages beside it."""

    region: Path | None
    country: str | None
    ages: str | None

    def __new__(
        cls,
        name: str,
        region: Path | None = None,
        country: str | None = None,
        ages: str | None = None,
    ) -> Self:
        source = super().__new__(cls, name)
        source.region = region
        source.country = country
        source.ages = ages
        return source

    @classmethod
    def of(cls, name: str) -> Self:
        """Any name as a source; one that has flags keeps them."""
        return name if isinstance(name, cls) else cls(name)

    def load(self) -> Scenario:
        """Read the scenario from its source again."""
        return load_scenario(str(self), self.region, country=self.country, ages=self.ages)

    def flags(self) -> list[str]:
        """The flags that follow the source's name in a command."""
        given = {"--region": self.region, "--country": self.country, "--ages": self.ages}
        return [word for flag, value in given.items() if value for word in (flag, str(value))]
