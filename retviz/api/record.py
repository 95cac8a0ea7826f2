"""Recording a scene to a file, with no display."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import Unpack

from retviz.api.filming import Recording, RecordingKeywords, checked_progress
from retviz.api.keywords import with_keywords_of
from retviz.api.running import Policies, choose_several
from retviz.errors import InputError, PolicyError
from retviz.files.replay.archive import read_replay
from retviz.sim.policy.foresight import reporting
from retviz.sim.race import Race
from retviz.sim.result import warn_about
from retviz.sim.setup import Setup
from retviz.world.arrivals import ArrivalProcess, Arrivals
from retviz.world.scenario import Scenario

_PLANNING_SHARE = 0.25
"""Of the progress shown, for a policy that plans the whole run first."""


@with_keywords_of(Recording.of)
def record(
    path: str | os.PathLike[str],
    scenario: Scenario | None = None,
    policy: Policies | None = None,
    *,
    replay: str | os.PathLike[str] | None = None,
    seed: int = 0,
    duration: float | None = None,
    warmup: float | None = None,
    dt: float | None = None,
    arrivals: Arrivals | ArrivalProcess | None = None,
    force: bool = False,
    progress: Callable[[float], None] | None = None,
    **options: Unpack[RecordingKeywords],
) -> Path:
    """Write a clip or a still of one to four policies in a scenario, or of a `replay` file.

    Several policies are a list, or a dict of them by name.
    The path ends in .mp4, .gif, .png, .svg or .pdf.
    The keywords are the flags of `retviz record`; `progress` is called with the share done.
    An interrupted recording leaves a playable file. If a policy fails, its panel says so, and
    `PolicyError` is raised once the file is complete.
    """
    output = Path(path).expanduser()
    recording = Recording.of(output, **options)
    report, planned = checked_progress(progress), 0.0
    if replay is not None:
        if seed or any(v is not None for v in (scenario, policy, duration, warmup, dt, arrivals)):
            raise InputError("A replay fixes its own scenario and policies: leave them out.")
        race = Race(read_replay(Path(replay).expanduser()).traces)
    elif scenario is None or policy is None:
        raise InputError("Give a scenario and a policy to record, or a replay file.")
    else:
        setup = Setup.of(
            scenario,
            seed=seed,
            duration=duration,
            warmup=warmup,
            dt=dt,
            arrivals=arrivals,
            endless=True,
        )
        entrants = [(choice.name, choice) for choice in choose_several(policy)]
        last = recording.check(output, setup, len(entrants), force=force)

        def planning(_name: str, share: float) -> None:
            nonlocal planned
            report(planned := max(planned, _PLANNING_SHARE * share))

        with reporting(planning):  # A plan that ended with the clip would grow hasty near it.
            race = Race.start(setup, entrants, at_least=last + 4 * scenario.radius)
        if race.setup.duration != setup.duration:
            recording = recording.of_endless_run()

    written, last = recording.take(
        output, race, force=force, progress=lambda share: report(planned + share * (1 - planned))
    )
    warn_about(trace.result(last) for trace in race.traces if not trace.failure)
    failures = [trace.failure for trace in race.traces if trace.failure and trace.end <= last]
    if failures and replay is None:
        raise PolicyError(" ".join(failures))
    return written
