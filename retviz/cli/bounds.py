import json as jsonlib

from retviz.cli.flags import Json, ScenarioFlags, spreads_flag_groups
from retviz.cli.report import print_table, tell

_NAMES = {
    "x_star": "Best station x*",
    "rho_star": "Upper bound ρ* (Theorem 3.4)",
    "travel_bound": "Travel bound (Theorem 3.8)",
    "upper_bound": "The upper bound (the smaller)",
    "sac_bound": "SAC lower bound (Theorem 4.1)",
    "sac_exact": "SAC, exact",
    "sw_lemma_bound": "SW lower bound (Lemma 4.3)",
    "sw_theorem_bound": "SW lower bound (Theorem 4.4)",
    "snb_theorem_bound": "SNB lower bound (Theorem 4.5)",
}
_JSON_KEYS = [name for name in _NAMES if name not in ("upper_bound", "snb_theorem_bound")]


@spreads_flag_groups
def bounds(*, flags: ScenarioFlags, json: Json = False) -> None:
    """Print the paper's bounds for a scenario, marking those not to rely on."""
    from retviz.theory.bounds import bounds as theory

    setup = flags.setup(endless=True)
    scenario = setup.scenario
    found = theory(scenario)
    if setup.listed:
        tell("The bounds assume Poisson arrivals spread evenly, and may not apply to this file.")
    if json:
        row = {"rate": scenario.rate, "speed": scenario.speed, "radius": scenario.radius}
        value = found.reliable if scenario.capture_radius else vars(found).get
        print(jsonlib.dumps(row | {key: value(key) for key in _JSON_KEYS}))
        for key in _JSON_KEYS:
            if key in found.caveats:
                tell(f"{key}: {found.caveats[key]}")
        return
    print(f"λ = {scenario.rate:g}, v = {scenario.speed:g}, D = {scenario.radius:g}")
    rows = [
        [name, f"{getattr(found, key):.6g}", found.caveats.get(key, "")]
        for key, name in _NAMES.items()
    ]
    print_table(rows, left=(0, 1, 2))
