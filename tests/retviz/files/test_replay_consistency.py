"""A replay must agree with itself, and tell of a run that could have happened."""

import json
import zipfile
from pathlib import Path

import numpy as np
import pytest

import retviz
from retviz import Arrivals, InputError, Scenario

DATA = Path(__file__).parents[2] / "data"
PAPERS, EVADERS = DATA / "version1.retviz", DATA / "version2.retviz"
TEAM = DATA / "version3.retviz"


def edited(source, folder, member, edit):
    """A copy in which `edit` has changed the parsed header, or a table with its rows."""
    rows = {
        "targets": 5,
        "lines": 6,
        "legs": 7,
        "turns": 7,
        "outline": 2,
        "captors": 1,
        "commands": 2,
    }
    with zipfile.ZipFile(source) as old, zipfile.ZipFile(folder / "edited.retviz", "w") as new:
        for name in old.namelist():
            content = old.read(name)
            if name == member == "retviz.json":
                edit(header := json.loads(content))
                content = json.dumps(header)
            elif name == member:
                edit(table := np.frombuffer(content).reshape(rows[Path(name).stem], -1).copy())
                content = table.tobytes()
            new.writestr(name, content)
    return folder / "edited.retviz"


def altered(value):
    if isinstance(value, list):
        return [*value[:-1], value[-1] + 0.01]
    return [0.1, 0.2] if value is None else value + ("x" if isinstance(value, str) else 1)


@pytest.mark.parametrize("source", [PAPERS, EVADERS, TEAM], ids=lambda path: path.stem)
def test_every_field_of_a_result_is_checked(tmp_path, source):
    for name, value in retviz.load(source).results[0].to_dict().items():

        def edit(header, name=name, value=value):
            header["panels"][0]["result"][name] = altered(value)

        with pytest.raises(InputError, match=f"damaged replay: the result's {name} disagrees"):
            retviz.load(edited(source, tmp_path, "retviz.json", edit))


@pytest.mark.parametrize(
    ("source", "edit", "cause"),
    [
        (PAPERS, lambda h: h.update(version=2), "version does not suit"),
        (PAPERS, lambda h: h.update(listed_arrivals=True), "not where its data begin"),
        (PAPERS, lambda h: h["panels"][1].update(end=41), "disagrees|leaves"),
        (PAPERS, lambda h: h["panels"][0]["earlier"].update(width=2.0), "tally is invalid"),
        (PAPERS, lambda h: h["scenario"].update(speed=0.39), "out of the vehicle's reach"),
        (EVADERS, lambda h: h["scenario"].update(radius=9.0), "radius disagrees"),
        (EVADERS, lambda h: h["scenario"].update(speed=0.5), "speed is not the scenario's"),
        (EVADERS, lambda h: h["scenario"].update(reaction=0.07), "not at a turning time"),
        (TEAM, lambda h: h.update(version=2), "version does not suit"),
        (TEAM, lambda h: h["scenario"].update(vehicles=4), "team disagrees"),
        (TEAM, lambda h: h["scenario"].update(vehicles=1), "reach"),
        (TEAM, lambda h: h["scenario"].update(sensing=0.01), "above the capture radius"),
        (TEAM, lambda h: h["panels"][0].update(earlier_by=[0, 1, 0]), "team disagrees"),
        (TEAM, lambda h: h["panels"][0]["result"].update(optimal=1), "not true or false"),
        (TEAM, lambda h: h["panels"][0]["result"].update(captured_by=[9, 7, 3]), "captured_by"),
    ],
)
def test_a_header_that_the_tables_contradict_is_refused(tmp_path, source, edit, cause):
    with pytest.raises(InputError, match=f"damaged replay: .*{cause}"):
        retviz.load(edited(source, tmp_path, "retviz.json", edit))


@pytest.mark.parametrize(
    ("source", "member", "cells", "change", "cause"),
    [
        (TEAM, "0/vehicle2/legs.f64", (1, 5), -0.01, "jumps between its legs"),
        (TEAM, "0/captors.f64", 0, 1, "a capture and its vehicle disagree"),
        (TEAM, "0/vehicle1/commands.f64", (0, 3), 5, "commands are out of order"),
        (TEAM, "0/commands.f64", (1, 3), 0.5, "no such target"),
        (PAPERS, "0/legs.f64", (1, 5), -0.01, "jumps between its legs"),
        (PAPERS, "0/targets.f64", 4, -0.01, "out of the vehicle's reach"),
        (PAPERS, "0/targets.f64", (3, -1), 0.01, "different arrivals"),
        (EVADERS, "0/lines.f64", (0, -1), 0.1, "escapes away from the exit"),
        (EVADERS, "0/targets.f64", (3, -1), 0.1, "two headings"),
        (EVADERS, "0/turns.f64", (2, 9), 0.01, "jumps as it turns"),
        (EVADERS, "outline.f64", (0, 2), 0.01, "disagrees"),
    ],
)
def test_tables_that_break_the_physics_are_refused(tmp_path, source, member, cells, change, cause):
    def edit(table):
        table[cells] += change

    with pytest.raises(InputError, match=f"damaged replay: .*{cause}"):
        retviz.load(edited(source, tmp_path, member, edit))


def test_a_late_log_saved_with_no_begin_opens_with_a_sound_interval(tmp_path):
    def edit(header):
        del header["begin"]
        result = header["panels"][0]["result"]
        result["ci95"] = [result["capture_fraction"] - 0.001, result["capture_fraction"] + 0.001]

    time, r, theta = np.random.default_rng(0).random((3, 300))
    run = retviz.run(Scenario(2, 0.3), "sac", arrivals=Arrivals(72_000 + 150 * time, r, 6 * theta))
    saved = retviz.load(edited(run.save(tmp_path / "a.retviz"), tmp_path, "retviz.json", edit))
    assert saved.results == run.results
    assert np.diff(saved.results[0].ci95) > 0.02


def test_a_capture_given_to_the_wrong_vehicle_is_refused(tmp_path):
    def swap(captors):
        captors[0, [(captors == 0).argmax(), (captors == 1).argmax()]] = 1, 0

    with pytest.raises(InputError, match="out of the vehicle's reach"):
        retviz.load(edited(TEAM, tmp_path, "0/captors.f64", swap))
