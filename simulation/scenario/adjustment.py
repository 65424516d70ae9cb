"""What a fit changes from day 0 on, which leaves any warm-up as it was."""

from typing import Annotated

from simulation.scenario.fields import FactorsByDay, Keyed, Number, Section


class Adjustment(Section):
    """Adjustment"""

    contact_factor: Annotated[
        float,
        Number("Contact factor", "On all contacts from day 0, after any warm-up.", high=100),
    ] = 1.0
    infected_factor: Annotated[
        float,
        Number("Infected factor", "On those infected on day 0, after any warm-up.", high=1e6),
    ] = 1.0
    drift: Annotated[
        Keyed[float] | None,
        FactorsByDay(
            "Drift",
            "A further factor on contacts, by day, like 28=1.1,56=0.9. It is 1 on day 0, moves "
            "smoothly between the days given and holds after the last.",
            optional=True,
        ),
    ] = None

    @property
    def changes_contacts(self) -> bool:
        """Whether transmission differs from what the disease's own fields say."""
        return self.contact_factor != 1 or self.drift is not None
