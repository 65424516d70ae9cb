"""The course of the disease: compartments, the flows between them, and what is read from them.

This table is the only place where that course is written. The numpy, numba and stochastic steps
are all derived from it, through `layout`. Each compartment is split by vaccination status, age
and patch. A step is one day, and every flow is computed from the people at the start of that day.

The force of infection Π is computed in `contacts`. Three things move people outside this table,
since they follow a calendar. Doses move people in S to the protected status (`doses`). Confinement
moves people between S and CH, and a variant sends a share of people along the flows that end
immunity (`engine`). Symbols are those of Castioni et al. (2024).
"""

from simulation.models.metapop.flows import INFECTION, REST, Flow, Status, Structure

STRUCTURE = Structure(
    compartments={
        "S": "susceptible",
        "E": "exposed, and not yet infectious",
        "A": "infectious, and not yet symptomatic",
        "I": "infectious, with symptoms",
        "PH": "waiting for admission to ICU",
        "PD": "will die, and is never admitted to ICU",
        "HR": "in ICU, and will recover",
        "HD": "in ICU, and will die",
        "R": "recovered, and immune",
        "D": "dead",
        "CH": "susceptible, but confined in a household without infection",
    },
    # From, to, and the daily probability of leaving, so that the mean stay is 1 / rate days.
    # A rate or a share is a number, or the name of a field of `Rates`, which reads the scenario.
    flows=(
        Flow("S", "E", INFECTION),  # Π
        Flow(  # Λ
            "S",
            "S",
            "waning_rate",
            status=Status.PROTECTED,
            new_status=Status.WANED,
            stages="vaccine.waning_stages",
        ),
        Flow("E", "A", "latency_rate"),  # η
        Flow("A", "I", "onset_rate"),  # α
        Flow("I", "R", "removal_rate", share=REST),  # μ (1 - θ)(1 - γ)
        Flow("I", "PH", "removal_rate", share="icu_share"),  # μ (1 - θ) γ
        Flow("I", "PD", "removal_rate", share="direct_death_share"),  # μ θ
        Flow("PH", "HR", "admission_rate", share=REST),  # λ (1 - ω)
        Flow("PH", "HD", "admission_rate", share="icu_death_share"),  # λ ω
        Flow("PD", "D", "direct_death_rate"),  # ζ
        Flow("HR", "R", "discharge_rate"),  # χ
        Flow("HD", "D", "icu_death_rate"),  # ψ
        Flow(  # Γ
            "R",
            "S",
            "immunity_loss_rate",
            new_status=Status.WANED,
            stages="disease.immunity_stages",
        ),
    ),
    # Who transmits, with the factor on β: a number, or a field of the scenario.
    infectiousness={"A": "disease.asymptomatic_infectiousness", "I": 1.0},
    # Readings of prevalence count the people in these compartments on a day.
    prevalence={
        "cases": ("A", "I", "PH", "PD", "HR", "HD"),
        "icu": ("HR", "HD"),
        "deaths": ("D",),  # so far
    },
    # Readings of incidence count those who took these flows, each as (from, to), since the day
    # before. So a new case is counted when its symptoms begin.
    incidence={
        "new_cases": (("A", "I"),),
        "admissions": (("PH", "HR"), ("PH", "HD")),
    },
)

COMPARTMENTS = tuple(STRUCTURE.compartments)
