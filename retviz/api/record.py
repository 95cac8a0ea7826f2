"""Recording a scene to a file, with no display."""

import os
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Unpack

from retviz.api.filming import Recording, RecordingKeywords
from retviz.api.keywords import with_keywords_of
from retviz.api.running import choose_several
from retviz.errors import InputError, PolicyError
from retviz.files.replay.archive import read_replay
from retviz.plugins.loading import PolicyLike
from retviz.sim.race import Race
from retviz.sim.result import warn_about
from retviz.sim.setup import Setup
from retviz.world.arrivals import Arrivals
from retviz.world.scenario import Scenario


@with_keywords_of(Recording.of)
def record(
    path: str | os.PathLike[str],
    scenario: Scenario | None = None,
    policy: PolicyLike | Sequence[PolicyLike] | None = None,
    *,
    replay: str | os.PathLike[str] | None = None,
    seed: int = 0,
    duration: float | None = None,
    warmup: float | None = None,
    dt: float | None = None,
    arrivals: Arrivals | None = None,
    force: bool = False,
    progress: Callable[[float], None] | None = None,
    **options: Unpack[RecordingKeywords],
) -> Path:
    """Write a clip or a still of one to four policies in a scenario, or of a `replay` file.

    The name ends in .mp4, .gif, .png, .svg or .pdf.
    The keywords are the flags of `retviz record`; `progress` is called with the share done.
    An interrupted recording leaves a playable file. If a policy fails, its panel says so, and
    `PolicyError` is raised once the file is complete.
    """
    output = Path(path).expanduser()
    recording = Recording.of(output, **options)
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
        recording.check(output, setup, force=force)
        race = Race.start(setup, entrants)

    written, last = recording.take(output, race, force=force, progress=progress)
    warn_about(trace.result(last) for trace in race.traces if not trace.failure)
    failures = [trace.failure for trace in race.traces if trace.failure and trace.end <= last]
    if failures and replay is None:
        raise PolicyError(" ".join(failures))
    return written
