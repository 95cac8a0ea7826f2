import json as jsonlib
from typing import Any

from retviz.cli.flags import Json, ScenarioFlags, warn_unused
from retviz.cli.report import print_table, say, scenario_text, tell

_NAMES = {
    "station": "Station (x, y)",
    "x_star": "Its distance from the centre, x*",
    "sure_share": "Sure share from the station",
    "team_share": "Share that the team's stations cover",
    "rho_star": "Upper bound ρ* (Theorem 3.4)",
    "travel_bound": "The paper's travel bound (Theorem 3.8)",
    "upper_bound": "The paper's bound (the smaller)",
    "proven_upper_bound": "Proven upper bound",
    "sac_bound": "SAC lower bound (Theorem 4.1)",
    "sac_exact": "SAC, exact",
    "sw_lemma_bound": "SW lower bound (Lemma 4.3)",
    "sw_theorem_bound": "SW lower bound (Theorem 4.4)",
    "snb_theorem_bound": "SNB lower bound (Theorem 4.5)",
}
_SAMPLED = ("rho_star", "proven_upper_bound", "sac_exact")
_JSON_KEYS = (
    *("x_star", "rho_star", "travel_bound", "sac_bound", "sac_exact"),
    *("sw_lemma_bound", "sw_theorem_bound", "proven_upper_bound", "station", "sure_share"),
    *("stations", "team_share"),
)


def bounds(*, flags: ScenarioFlags, json: Json = False) -> None:
    """Print the station and the bounds for a scenario, marking those not to rely on."""
    from retviz.theory.bounds import bounds as theory

    setup = flags.setup(endless=True)
    of_a_run = {name: getattr(flags, name) for name in ("seed", "duration", "warmup", "dt")}
    warn_unused("The bounds describe no one run", **of_a_run)
    scenario = setup.scenario
    found = theory(scenario)
    if setup.listed:
        tell("The bounds assume Poisson arrivals, and may not apply to this file.")
    unused = set() if scenario.evade else {"sure_share"}
    unused |= set() if scenario.vehicles > 1 else {"stations", "team_share"}
    if json:
        keys = [key for key in _JSON_KEYS if key not in unused]
        row = {"rate": scenario.rate, "speed": scenario.speed, "radius": scenario.radius}
        row |= {"vehicles": scenario.vehicles} if scenario.vehicles > 1 else {}
        as_the_paper = scenario.vehicles == 1 and scenario.sees_all and not scenario.capture_radius
        value = vars(found).get if as_the_paper else found.reliable
        say(jsonlib.dumps(row | {key: value(key) for key in keys}))
        for key in keys:
            if key in found.caveats:
                tell(f"{key}: {found.caveats[key]}")
        return
    digits, notes = 6, {}
    if found.travel_bound is None:  # Then the upper bound is ρ* again, and comes from a sample.
        unused, digits = unused | {"upper_bound"}, 4
        notes = dict.fromkeys(_SAMPLED, "computed from a sample, to about ±0.002")
    if setup.listed:
        notes = dict.fromkeys(list(_NAMES)[2:], "for Poisson arrivals, not for this file")
    if scenario.vehicles > 1:
        notes |= dict.fromkeys(("station", "x_star"), "for a lone vehicle")
    notes |= found.caveats
    say(scenario_text(scenario))
    rows = [
        [
            name,
            _shown(getattr(found, key), 3 if key == "team_share" else digits),
            notes.get(key, ""),
        ]
        for key, name in _NAMES.items()
        if key not in unused
    ]
    if scenario.vehicles > 1:
        rows += [
            [f"Station of vehicle {number}", _shown(place, digits), ""]
            for number, place in enumerate(found.stations)
        ]
    print_table(rows, left=(0, 1, 2))


def _shown(value: Any, digits: int) -> str:
    if isinstance(value, tuple):
        return ", ".join(f"{coordinate:.6g}" for coordinate in value)
    return "none" if value is None else f"{value:.{digits}g}"
