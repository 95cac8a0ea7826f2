"""A whole run, kept: its scores, events and paths, and the ways to store and show it."""

import math
import os
from collections.abc import Callable, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any, Unpack

import numpy as np
from numpy.typing import ArrayLike

from retviz.api.filming import Recording, RecordingKeywords
from retviz.api.keywords import with_keywords_of
from retviz.api.notebook import Preview, preview
from retviz.api.running import Policies, choose_several, run_each
from retviz.errors import InputError, PolicyError
from retviz.files.events import event_columns
from retviz.files.output import claiming
from retviz.files.replay.archive import check_room, expected_bytes, read_replay, write_replay
from retviz.kernels.arrays import Floats
from retviz.limits import MAX_REPLAY_BYTES
from retviz.render.frame.wording import time_text
from retviz.render.look import Look, LookKeywords, checked_switch
from retviz.sim.history import tables
from retviz.sim.history.tables import Columns
from retviz.sim.history.trace import Trace
from retviz.sim.history.track import LEG_FIELDS
from retviz.sim.race import Race, check_panels
from retviz.sim.result import Result, warn_about
from retviz.sim.setup import Setup
from retviz.world.arrivals import ArrivalProcess, Arrivals
from retviz.world.checks import refuse_units
from retviz.world.scenario import Scenario


class Run:
    """One or more policies on the same arrivals. `retviz.run` and `retviz.load` make one.

    Tables are dicts of numpy columns, which `pandas.DataFrame` takes as they are. Where a method
    takes a `policy`, give its name or its place in `policies`.
    """

    def __init__(self, traces: Sequence[Trace], results: Sequence[Result]) -> None:
        self._traces = tuple(traces)
        self._results = tuple(results)

    @property
    def scenario(self) -> Scenario:
        return self._traces[0].setup.scenario

    @property
    def policies(self) -> list[str]:
        return [trace.policy for trace in self._traces]

    @property
    def duration(self) -> float:
        return max(trace.end for trace in self._traces)

    @property
    def results(self) -> list[Result]:
        """One for each policy, less any in `failures`."""
        return list(self._results)

    @property
    def failures(self) -> dict[str, str]:
        """By policy, why it stopped early. Only a run that a command saved can have any."""
        return {trace.policy: trace.failure for trace in self._traces if trace.failure}

    @property
    def events(self) -> Columns:
        """Every capture and escape, as `--events` writes them: policy, id, outcome, time, x, y.

        For a team there is also the `vehicle` that made each capture, or −1 for an escape.
        """
        return dict(self._events)

    @property
    def arrivals(self) -> Columns:
        """Every target's `id`, `birth`, and its `x`, `y`, `vx`, `vy` and `deadline` at birth."""
        return tables.arrivals(max(self._traces, key=lambda trace: trace.end))

    @property
    def commands(self) -> Columns:
        """Every command's `policy`, `time`, `target` (an id, or −1 for none) and `caption`.

        For a team there is also its `vehicle`.
        """
        return _stacked([_commands(trace) for trace in self._traces])

    def path(self, times: ArrayLike | None = None, *, policy: int | str = 0) -> Columns:
        """The vehicle's `time`, `x` and `y` at some times, or else wherever it turns.

        A team's paths come one after another, with the column `vehicle`.
        """
        trace = self._trace(policy)
        return _paths(trace, None if times is None else _checked_times(trace, times))

    def targets(self, time: float, *, policy: int | str = 0) -> Columns:
        """The `id`, `x`, `y`, `vx` and `vy` of every target that is present at `time`."""
        trace = self._trace(policy)
        if len(when := _checked_times(trace, time)) != 1:
            raise InputError("Ask for the targets at one time.")
        rows = trace.targets(float(when[0]))
        ids, x, y, vx, vy = rows[np.argsort(rows[:, 0])].T
        return {"id": ids.astype(np.int64), "x": x, "y": y, "vx": vx, "vy": vy}

    def save(self, path: str | os.PathLike[str], *, force: bool = False) -> Path:
        """Write a replay file, for `retviz.load` and `retviz replay`. Returns its path."""
        output = Path(path).expanduser()
        check_room(self._traces)
        with claiming(output, force=checked_switch("force", force)) as claim:
            write_replay(output, self._traces, self.duration)
        return claim.written or output

    @with_keywords_of(Recording.of)
    def record(
        self,
        path: str | os.PathLike[str],
        *,
        force: bool = False,
        progress: Callable[[float], None] | None = None,
        **options: Unpack[RecordingKeywords],
    ) -> Path:
        """Write a clip or a still, with the keywords of `retviz.record`. Returns its path."""
        output = Path(path).expanduser()
        recording = Recording.of(output, **options)
        return recording.take(output, Race(self._panels()), force=force, progress=progress)[0]

    @with_keywords_of(Look)
    def share(
        self,
        path: str | os.PathLike[str],
        *,
        play: bool = False,
        force: bool = False,
        **look: Unpack[LookKeywords],
    ) -> Path:
        """Write a web page of this run or, with `play`, a round against it. Returns its path."""
        from retviz.api.share import share

        play, force = checked_switch("play", play), checked_switch("force", force)
        return share(Path(path).expanduser(), self._traces, Look.of(**look), play=play, force=force)

    @with_keywords_of(Recording.of)
    def preview(self, **options: Unpack[RecordingKeywords]) -> Preview:
        """What a notebook shows for this run, with the keywords of `record` to choose the clip."""
        return preview(self._traces, self._results, dict(options))

    @with_keywords_of(Look)
    def watch(
        self,
        *,
        size: str | tuple[int, int] | None = None,
        paused: bool = False,
        **look: Unpack[LookKeywords],
    ) -> None:
        """Open the window of `retviz replay`, and return when it is closed."""
        from retviz.app.watch import watch_traces, window_look  # Against the order of layers.

        watch_traces(self._panels(), window_look(**look), size=size, paused=paused)

    def __getstate__(self) -> dict[str, Any]:
        """Without what is cached: a clip is large, and a copied column would become writable."""
        return {"_traces": self._traces, "_results": self._results}

    def __eq__(self, other: object) -> bool:
        """The same scenario, policies, results, events and paths."""
        if not isinstance(other, Run):
            return NotImplemented
        facts = ("policies", "results", "failures")  # A result holds its scenario's values.
        return all(getattr(self, fact) == getattr(other, fact) for fact in facts) and all(
            np.array_equal(ours.outcomes(), theirs.outcomes())
            and all(map(np.array_equal, _paths(ours, None).values(), _paths(theirs, None).values()))
            for ours, theirs in zip(self._traces, other._traces, strict=True)
        )

    def __repr__(self) -> str:
        scores = [
            f"{one.policy}{' (knows the future)' * one.knows_future} caught {one.captured:,} of "
            f"{one.arrived:,}"
            for one in self.results
        ]
        failed = [f"{policy} failed" for policy in self.failures]
        return f"<Run to t = {time_text(self.duration)}: {'; '.join(scores + failed)}>"

    def _repr_html_(self) -> str:
        return self._preview.html

    def _repr_png_(self) -> bytes:
        return self._preview.png

    @cached_property
    def _preview(self) -> Preview:
        return self.preview()

    @cached_property
    def _events(self) -> Columns:
        columns = event_columns([(trace.policy, trace.outcomes()) for trace in self._traces])
        for column in columns.values():
            column.flags.writeable = False
        return columns

    def _panels(self) -> list[Trace]:
        """Copies, since filming forgets what it has passed."""
        check_panels(len(self._traces))
        return [trace.copy() for trace in self._traces]

    def _trace(self, policy: int | str) -> Trace:
        names = self.policies
        if isinstance(policy, str) and policy in names:
            return self._traces[names.index(policy)]
        if isinstance(policy, int | np.integer) and -len(names) <= policy < len(names):
            return self._traces[policy]
        raise InputError(
            f"The policy must be one of {', '.join(map(repr, names))} or its place in that list, "
            f"not {policy!r}."
        )


def run(
    scenario: Scenario,
    policy: Policies,
    *,
    duration: float | None = None,
    seed: int = 0,
    warmup: float | None = None,
    dt: float | None = None,
    arrivals: Arrivals | ArrivalProcess | None = None,
) -> Run:
    """Run one policy or several on the same arrivals, and keep all that happened.

    Several are a list, or a dict of them by name. The other arguments are those of `simulate`.
    Raises `InputError` for a bad value or a run too large to keep, and `PolicyError` if a policy
    fails.
    """
    setup = Setup.of(
        scenario, seed=seed, duration=duration, warmup=warmup, dt=dt, arrivals=arrivals
    )
    choices = choose_several(policy)
    traces = [Trace(setup, choice.name) for choice in choices]
    results = []
    for outcome in run_each(setup, choices, traces=traces, check_size=_check_size):
        if isinstance(outcome, PolicyError):
            raise outcome
        results.append(outcome)
    warn_about(results)
    return Run(traces, results)


def load(path: str | os.PathLike[str]) -> Run:
    """Open a replay file that `Run.save`, `--save` or the window wrote."""
    saved = read_replay(Path(path).expanduser())
    warn_about(saved.results)
    return Run(saved.traces, saved.results)


def _check_size(traces: Sequence[Trace]) -> None:
    if (size := expected_bytes(traces)) > MAX_REPLAY_BYTES:
        raise InputError(
            f"Keeping this run would take {math.ceil(size / 1e6):,} MB and the limit is "
            f"{MAX_REPLAY_BYTES / 1e6:,.0f} MB: shorten it, or use retviz.simulate, which keeps "
            "only the result."
        )


def _commands(trace: Trace) -> Columns:
    given = _by_vehicle([tables.commands(trace, k) for k in range(len(trace.tracks))])
    order = np.argsort(given["time"], kind="stable")
    policy = np.full(len(order), trace.policy, dtype=object)
    return {"policy": policy} | {name: column[order] for name, column in given.items()}


def _paths(trace: Trace, times: Floats | None) -> Columns:
    parts = []
    for vehicle in range(len(trace.tracks)):
        when = _corner_times(trace, vehicle) if times is None else times
        x, y = trace.positions(when, vehicle).T
        parts.append({"time": when, "x": x, "y": y})
    return _by_vehicle(parts)


def _by_vehicle(parts: list[Columns]) -> Columns:
    numbers = np.arange(len(parts)).repeat([len(part["time"]) for part in parts])
    return _stacked(parts) | {"vehicle": numbers} if len(parts) > 1 else parts[0]


def _stacked(parts: list[Columns]) -> Columns:
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}


def _corner_times(trace: Trace, vehicle: int) -> Floats:
    starts = np.array(trace.tracks[vehicle].legs[::LEG_FIELDS])
    return np.unique(np.append(starts, trace.end).clip(trace.start, trace.end))


def _checked_times(trace: Trace, times: ArrayLike) -> Floats:
    refuse_units("time", times)
    try:
        when = np.array(times, dtype=np.float64).ravel()
    except (TypeError, ValueError):
        raise InputError(f"A time must be a number, not {times!r}.") from None
    if (outside := ~((trace.start <= when) & (when <= trace.end))).any():
        raise InputError(
            f"A time must be from {trace.start:.12g} to {trace.end:.12g}, "
            f"not {when[outside][0]:.12g}."
        )
    return when
