"""EpiSim model folders as scenarios."""

import math
import re
import unicodedata
from pathlib import Path
from typing import Any

from simulation.errors import InputError
from simulation.formats.files import read_json
from simulation.formats.regions.region import read_region
from simulation.scenario import MetapopScenario
from simulation.scenario.fields import MAX_DAYS, Date, FieldKind, Flag, Number, Whole
from simulation.support.suggestions import suggest

CONFIG_FILE = "episim_config.json"

_ENGINES = ("MMCACovid19Vac", "MMCACovid19")
_PROBABILITY = Number(high=1)
_REQUIRED = object()

# Our key, and the section and key that hold the same value in a config.
_KEYS = {
    "ages": "population_params.G_labels",
    "region.patches": "data.metapopulation_data_filename",
    "region.trips": "data.mobility_matrix_filename",
    "initial.file": "data.initial_condition_filename",
    "disease.beta": "epidemic_params.βᴵ",
    "disease.latency_rate": "epidemic_params.ηᵍ",
    "disease.onset_rate": "epidemic_params.αᵍ",
    "disease.removal_rate": "epidemic_params.μᵍ",
    "clinical.direct_death_probability": "epidemic_params.θᵍ",
    "clinical.icu_probability": "epidemic_params.γᵍ",
    "clinical.icu_death_probability": "epidemic_params.ωᵍ",
    "contacts.matrix": "population_params.C",
    "contacts.per_day": "population_params.kᵍ",
    "contacts.at_home": "population_params.kᵍ_h",
    "contacts.at_work": "population_params.kᵍ_w",
    "contacts.travel_share": "population_params.pᵍ",
    "contacts.density_scale": "population_params.ξ",
    "contacts.household_size": "population_params.σ",
}
_VACCINE_KEYS = {
    "vaccine.infection_protection": "epidemic_params.rᵥ",
    "vaccine.transmission_protection": "epidemic_params.kᵥ",
    "vaccine.direct_death_factor": "epidemic_params.risk_reduction_dd",
    "vaccine.icu_factor": "epidemic_params.risk_reduction_h",
    "vaccine.icu_death_factor": "epidemic_params.risk_reduction_d",
}
# Our durations, and the daily probabilities that they are the inverse of.
_INVERSE = {
    "clinical.days_to_icu": "epidemic_params.λᵍ",
    "clinical.days_to_death": "epidemic_params.ζᵍ",
    "clinical.icu_days_to_death": "epidemic_params.ψᵍ",
    "clinical.icu_days_to_recovery": "epidemic_params.χᵍ",
}
_WANING = {"vaccine.waning_days": "epidemic_params.Λ", "disease.immunity_days": "epidemic_params.Γ"}
_EPISIM_KEYS = {
    **_KEYS,
    **_VACCINE_KEYS,
    **_INVERSE,
    "campaign.priority": "vaccination.ϵᵍ",
    "initial.scale_seeds": "scale_seeds",
}


class _Config:
    """A config's values by dotted key. Problems are gathered, to be listed at once."""

    def __init__(self, data: dict[str, Any]) -> None:
        # Editors differ over ϵ and ε, ϕ and φ, and superscripts.
        self._values = {
            unicodedata.normalize("NFKC", f"{section}.{key}"): value
            for section, table in data.items()
            if isinstance(table, dict)
            for key, value in table.items()
        }
        self.problems: list[str] = []

    def get(self, key: str, kind: FieldKind | None = None, default: Any = _REQUIRED) -> Any:
        """A value, read by `kind` (item by item for a list). None after a problem."""
        value = self._values.get(unicodedata.normalize("NFKC", key))
        try:
            if value is None and default is _REQUIRED:
                raise ValueError("is missing; add it")
            if value is None or kind is None:
                return default if value is None else value
            return kind.read(value)
        except ValueError as error:
            self.problems.append(f"{key}: {error}")
            return None

    def each(self, key: str, kind: FieldKind) -> list[Any]:
        """A list of values, or a lone value as a list of one. Empty after a problem."""
        value = self.get(key)
        try:
            listed = value if isinstance(value, list) else [] if value is None else [value]
            return [kind.read(item) for item in listed]
        except ValueError as error:
            self.problems.append(f"{key}: {error}")
            return []

    def describes(self, section: str) -> bool:
        """Whether a section is there, with something in it."""
        return any(key.startswith(f"{section}.") for key in self._values)

    def choice(self, key: str, options: tuple[str, ...], default: Any = _REQUIRED) -> Any:
        """A value that must be one of `options`."""
        value = self.get(key, default=default)
        if value is not None and value not in options:
            self.problems.append(f"{key}: {value!r} is unknown; {suggest(str(value), options)}")
        return value

    def raise_problems(self) -> None:
        """Raise the problems met so far."""
        if self.problems:
            raise InputError(*dict.fromkeys(self.problems))


def read_episim(path: Path) -> MetapopScenario:
    """The scenario that an EpiSim config describes."""
    config = _Config(read_json(path))
    try:
        values = _translate(config)
        values["name"] = path.resolve().parent.name if path.name == CONFIG_FILE else path.stem
        campaign, share = _campaign(config)
        config.raise_problems()
        data: dict[str, Any] = {"campaign": campaign}
        for key, value in values.items():
            section, _, name = key.rpartition(".")
            (data.setdefault(section, {}) if section else data)[name] = value
        scenario = MetapopScenario.from_data(data, path.parent)
    except InputError as error:
        raise InputError(*map(_with_episim_key, error.problems)).within(path) from None
    if not share:
        return scenario
    people = read_region(scenario.region, scenario.ages).residents.sum()
    doses = sum(scenario.by_age(scenario.campaign.priority)) * round(people * share)
    return scenario.with_values({"campaign.rate": doses / people})


def named_files(path: Path) -> list[Path]:
    """The files that a config names, whether or not its switches let them be read."""
    data = read_json(path).get("data")
    names = data.values() if isinstance(data, dict) else ()
    return [path.parent / name for name in names if isinstance(name, str)]


def _with_episim_key(problem: str) -> str:
    return re.sub(r"^[\w.]+(?=:)", lambda key: _EPISIM_KEYS.get(key[0], key[0]), problem)


def _translate(config: _Config) -> dict[str, Any]:
    """The scenario's values by our dotted keys, for everything but the campaign."""
    vaccines = config.choice("simulation.engine", _ENGINES) == _ENGINES[0]
    config.choice("simulation.output_format", ("netcdf", "hdf5"), default=None)
    config.choice("simulation.input_format", ("netcdf", "csv"), default=None)
    first, last = (config.get(f"simulation.{end}_date", Date()) for end in ("start", "end"))
    if first and last and not 0 < (last - first).days <= MAX_DAYS:
        config.problems.append(
            f"simulation.end_date: is {last}; put it 1 to {MAX_DAYS:,} days after start_date"
        )
    direct = _KEYS | (_VACCINE_KEYS if vaccines else {})
    values = {ours: config.get(theirs) for ours, theirs in direct.items()}
    values |= dict.fromkeys(_WANING, math.inf)
    for ours, theirs in (_INVERSE | (_WANING if vaccines else {})).items():
        days = [
            1 / probability if probability else math.inf
            for probability in config.each(theirs, _PROBABILITY)
        ]
        values[ours] = days[0] if len(days) == 1 else days
    beta = config.get("epidemic_params.βᴵ", _PROBABILITY)
    asymptomatic_beta = config.get("epidemic_params.βᴬ", _PROBABILITY, default=None)
    if asymptomatic_beta is None:
        scale = config.get("epidemic_params.scale_β", Number())
    else:
        scale = asymptomatic_beta / beta if beta else 0.0
        if asymptomatic_beta and beta == 0:
            config.problems.append("epidemic_params.βᴵ: is 0 while βᴬ is not; raise it")
    sections = ("simulation", "data", "epidemic_params", "population_params")
    scales = (config.get(f"{section}.scale_seeds", default=None) for section in sections)
    return values | {
        "start_date": first,
        "days": first and last and (last - first).days,
        "disease.asymptomatic_infectiousness": scale,
        "region.trips_keyed_by": "index",
        "region.round_residents": not vaccines,
        "initial.scale_seeds": next((found for found in scales if found is not None), 1),
        **dict.fromkeys(("initial.exposed", "initial.asymptomatic", "initial.symptomatic"), 0),
        **_confinement(config),
    }


def _campaign(config: _Config) -> tuple[dict[str, Any], float]:
    """The campaign's fields, and the config's daily doses as a share of the population."""
    described = config.describes("vaccination")
    wanted = config.get("vaccination.are_there_vaccines", Flag(), default=described)
    if not wanted or config.get("simulation.engine") != _ENGINES[0]:
        return {"enabled": False}, 0
    priority = config.each("vaccination.ϵᵍ", Number())
    start = config.get("vaccination.start_vacc", Whole())
    duration = config.get("vaccination.dur_vacc", Whole())
    share = config.get("vaccination.percentage_of_vacc_per_day", _PROBABILITY)
    if not (duration and share and any(priority)):
        return {"enabled": False}, 0
    return {"start": start, "duration": duration, "priority": priority}, share


def _confinement(config: _Config) -> dict[str, Any]:
    # EpiSim applies measures whatever the switch says, so its configs may well lack one.
    if not config.get("NPI.are_there_npi", Flag(), default=config.describes("NPI")):
        return {}
    permeability = config.each("NPI.ϕs", _PROBABILITY)
    distancing = config.each("NPI.δs", _PROBABILITY)
    if table := config.get("data.kappa0_filename", default=None):
        if not (permeability and distancing):
            config.problems.append(
                "NPI: ϕs or δs is empty; a table of measures needs a value in each"
            )
            return {}
        return {
            "confinement.table": table,
            "confinement.permeability": permeability[0],
            "confinement.distancing": distancing[0],
            "confinement.hold_earlier": False,
        }
    steps = config.each("NPI.tᶜs", Whole(low=-MAX_DAYS))
    reduction = config.each("NPI.κ₀s", _PROBABILITY)
    if len({len(steps), len(reduction), len(permeability), len(distancing)}) > 1:
        config.problems.append(
            "NPI: tᶜs, κ₀s, ϕs and δs differ in length; give each a value per measure"
        )
    rows = zip(steps, reduction, permeability, distancing, strict=False)
    return {
        "confinement.measures": [
            {"day": step - 1, "reduction": kappa, "permeability": phi, "distancing": delta}
            for step, kappa, phi, delta in rows
            if step >= 1
        ]
    }
