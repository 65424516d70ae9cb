"""A scenario on another region, in a country, within a part of either, or with other age groups."""

import contextlib
import math
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from simulation.errors import InputError
from simulation.formats.countries import placing
from simulation.formats.countries.catalogue import country_key, country_names
from simulation.formats.countries.country import read_country
from simulation.formats.loading import load_region, load_setup
from simulation.formats.regions.narrowing import patches_named
from simulation.formats.regions.region import patch_table, region_values
from simulation.formats.regions.table_ages import headed_by_bands, other_ages
from simulation.models.metapop.reproduction import basic_reproduction_number
from simulation.scenario import MetapopScenario, age_bands, keys
from simulation.scenario.fields import AgeBounds, AgeNames
from simulation.scenario.regrouping import AgeGroups, carried_values
from simulation.support.reprs import first_few

_SAME_SIZE = 0.01  # another table of the same country differs by less, and keeps the seeds
_SEEDS = ("exposed", "asymptomatic", "symptomatic")
_COUNTS = (*_SEEDS, "recovered")
_OF_THE_WHOLE = ("clinical.capacity", "rollout.table")  # which need not follow the population


def relocate(
    scenario: MetapopScenario,
    folder: Path | None,
    country: str | None,
    ages: str | Sequence[int] | None,
    *,
    preset: bool,
) -> MetapopScenario:
    """Apply --region or --country, and --ages."""
    bounds = None if ages is None else _read_bounds(ages)
    if folder is not None and country is not None:
        raise InputError("--region and --country both give the geography; keep one")
    if folder is not None:
        return _on_region(scenario, folder, bounds, preset)
    groups = _groups_for_bounds(AgeGroups.of(scenario.ages, scenario.age_bounds), bounds)
    if country is not None:
        return _in_country(scenario, country, groups, preset)
    values = _regrouping_values(scenario, groups) | _same_r0(scenario)
    if preset:
        values["description"] = f"Illustrative: the {scenario.name} preset in other age groups"
    return scenario.with_values(values)


def keep_within(scenario: MetapopScenario, names: str | Sequence[str]) -> MetapopScenario:
    """Apply --within: keep those patches, and their share of the people of day 0."""
    whole = load_region(scenario, whole=True)
    names = [name.strip() for name in ([names] if isinstance(names, str) else names)]
    kept = patches_named(whole, names, "--within")
    before = patches_named(whole, scenario.region.within)
    people = whole.residents.sum(axis=0)
    labels = list(dict.fromkeys(np.array(whole.names)[kept].tolist()))
    known = {*labels, *np.array(whole.ids)[kept].tolist()}
    values: dict[str, Any] = {
        "region.within": list({name.casefold(): name for name in names}.values())
    }
    if not scenario.initial.file:  # which gives each patch its own people
        values |= _scaled_seeds(scenario, people[kept].sum())
    if seeded := scenario.initial.seed_patches:
        inside = [name for name in seeded if name in known]
        values["initial.seed_patches"] = inside
        if inside and not scenario.initial.file:
            among = people * patches_named(whole, seeded, "initial.seed_patches")
            share = among[kept].sum() / among[before].sum()
            values |= {f"initial.{key}": share * getattr(scenario.initial, key) for key in _SEEDS}
    campaigns = {f"rollout.campaigns.{n}": one for n, one in enumerate(scenario.rollout.campaigns)}
    for key, campaign in {"campaign": scenario.campaign, **campaigns}.items():
        if campaign.places:
            places = {name: weight for name, weight in campaign.places.items() if name in known}
            values[f"{key}.places"] = places or None
    if unscaled := [key for key in _OF_THE_WHOLE if keys.value_at(scenario, key)]:
        note = f"--within left {' and '.join(unscaled)} unchanged; give the figures of that place."
        values["region.notes"] = [*scenario.region.notes, note]
    values["name"] = f"{scenario.name}, {first_few(labels)}"
    return scenario.with_values(values)


def ages_from_table(data: Mapping[str, Any], folder: Path) -> dict[str, Any]:
    """The `ages` of a file that states none, from the headings of its patch table."""
    region = data.get("region")
    if not isinstance(region, Mapping) or not isinstance(region.get("patches"), str):
        return {}
    if any(isinstance(part, Mapping) and _names_default_ages(part) for part in data.values()):
        return {}
    with contextlib.suppress(InputError):  # a run reports it, and the file still opens
        wanted = {name: region[name] for name in ("patches", "encoding") if name in region}
        geography = MetapopScenario.from_data({"region": wanted}, folder).region
        own = other_ages(patch_table(geography, age_bands.DEFAULT_AGES), age_bands.DEFAULT_AGES)
        if own and "age_bounds" not in data:
            return {"ages": _usable(own).names}
        if own and own.guessed:
            return {"ages": own.names}
    return {}


def _names_default_ages(section: Mapping[str, Any]) -> bool:
    tables = (value for value in section.values() if isinstance(value, Mapping))
    return any(set(table) == set(age_bands.DEFAULT_AGES) for table in tables)


def _read_bounds(ages: str | Sequence[int]) -> tuple[int, ...]:
    bounds: tuple[int, ...] = AgeBounds().option(
        "--ages", ages if isinstance(ages, str) else list(ages)
    )
    if not 1 <= len(bounds) <= AgeNames.most:
        raise InputError(
            f"--ages: has {len(bounds)} groups; give the lowest age of 1 to {AgeNames.most}, "
            "like 0,20,65"
        )
    return bounds


def _groups_for_bounds(present: AgeGroups, bounds: tuple[int, ...] | None) -> AgeGroups:
    """The age groups after --ages. Groups whose ages were only guessed keep their names."""
    if bounds is None:
        return present
    if present.guessed and len(bounds) == len(present.names):
        return AgeGroups(present.names, bounds)
    return AgeGroups.named_by(bounds)


def _usable(own: AgeGroups) -> AgeGroups:
    """A table's groups as a scenario can have them: not too many, and with plain names."""
    if len(own.names) > AgeNames.most and not own.guessed:
        return AgeGroups.named_by(age_bands.DEFAULT_BOUNDS)
    try:
        AgeNames().read(own.names)
    except ValueError:
        return own if own.guessed else AgeGroups.named_by(own.bounds)
    return own


def _regrouping_values(
    scenario: MetapopScenario, groups: AgeGroups, given: Sequence[str] = ()
) -> dict[str, Any]:
    if groups.names != scenario.ages:
        table = {} if "region.patches" in given else headed_by_bands(scenario)
        return {"ages": groups.names, **carried_values(scenario, groups, given), **table}
    # The scenario's own groups keep their values, whatever their ages turn out to be.
    stated = groups != AgeGroups.of(scenario.ages, scenario.age_bounds)
    return {"age_bounds": groups.bounds} if stated else {}


def _same_r0(scenario: MetapopScenario) -> dict[str, Any]:
    """The field that fixes R0 in place of β, since the same β gives another R0 in new contacts."""
    if scenario.disease.r0 is not None:
        return {}
    r0 = basic_reproduction_number(load_setup(scenario))
    return {"disease.r0": round(r0, 4)} if 0 < r0 < math.inf else {}


def _scaled_seeds(scenario: MetapopScenario, people: float) -> dict[str, Any]:
    scale = people / load_region(scenario).residents.sum()
    counts = {key: keys.value_at(scenario.initial, key) for key in _COUNTS}
    return {f"initial.{key}": max(round(n * scale), 1) for key, n in counts.items() if n}


def _on_region(
    scenario: MetapopScenario, folder: Path, bounds: tuple[int, ...] | None, preset: bool
) -> MetapopScenario:
    moved = scenario.with_values(region_values(folder) | {"region.notes": ()})
    own = other_ages(patch_table(moved.region, moved.ages), moved.ages)
    present = _usable(own) if own else AgeGroups.of(moved.ages, moved.age_bounds)
    if own and own.guessed and bounds and len(bounds) != len(own.names):
        raise InputError(
            f"--ages: has {len(bounds)} values; give the lowest age of each of the table's groups: "
            f"{', '.join(own.names)}"
        )
    moved = moved.with_values(_regrouping_values(moved, _groups_for_bounds(present, bounds)))
    if not preset:
        return moved
    people = float(load_region(moved).residents.sum())
    seeds = sum(keys.value_at(scenario.initial, key) for key in _COUNTS)
    if moved.ages == scenario.ages and seeds <= people and not scenario.initial.warm_up_days:
        return moved  # the paper's seeds, on any region that can hold them
    own_people = load_region(scenario).residents.sum()
    if moved.ages == scenario.ages and math.isclose(people, own_people, rel_tol=_SAME_SIZE):
        return moved
    description = (
        f"Illustrative: the {scenario.name} preset on the region in {folder.resolve().name}"
    )
    return moved.with_values(_scaled_seeds(scenario, people), description=description)


def _in_country(
    scenario: MetapopScenario, name: str, groups: AgeGroups, preset: bool
) -> MetapopScenario:
    country = read_country(country_key(name))
    if groups.guessed:
        raise InputError(
            f"--country: the names {', '.join(groups.names)} do not tell their ages; give the "
            "lowest age of each, like --ages 0,20,65"
        )
    values = placing.country_values(country, groups)
    values |= _regrouping_values(scenario, groups, list(values)) | _same_r0(scenario)
    values |= _scaled_seeds(scenario, float(country.people.sum()))
    season, season_notes = placing.season_values(scenario, country)
    local, local_notes = placing.without_other_places(scenario, country)
    values |= season | local
    values["region.notes"] = [*season_notes, *local_notes, *placing.country_notes(country, groups)]
    own, _, place = scenario.name.rpartition(" in ")
    if place != country.name:  # the name and the description are of somewhere else
        own = own if own and place in country_names() else scenario.name
        values["name"] = f"{own} in {country.name}"
        what = f"the {own} preset" if preset else own
        values["description"] = f"Illustrative: {what} in {country.name}"
    return scenario.with_values(values)
