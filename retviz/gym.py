"""A Gymnasium environment over the engine: `gymnasium.make("retviz.gym:RadialEscape-v0")`."""

import math
import os
import re
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from retviz.api.scenes import setup_from
from retviz.errors import InputError, log
from retviz.render.canvas.sizes import SIZES
from retviz.sim.engine import Engine
from retviz.sim.history.cap import trim
from retviz.sim.history.trace import Trace
from retviz.sim.policy.command import Command
from retviz.sim.policy.view import View
from retviz.sim.setup import Setup
from retviz.world.arrivals import Arrivals
from retviz.world.checks import bare, positive, whole
from retviz.world.presets import natural_pace

try:
    import gymnasium
except ImportError as error:
    raise ImportError("retviz.gym needs Gymnasium: install retviz with its [gym] extra.") from error

if TYPE_CHECKING:
    from retviz.app.viewer import Viewer
    from retviz.render.scene import Scene

__all__ = ["RadialEscapeEnv"]

Observation = NDArray[np.float32]

_RENDER_MODES = ["human", "rgb_array"]
_RATE, _SPEED = 10.0, 0.2
_MOST_TARGETS = 10_000
_UNUSED = {
    "dt": "dt has no effect on the environment, whose tick is step_time.",
    "warmup": "warmup has no effect on the environment, whose rewards count every capture.",
}
_KEPT_SECONDS = 5.0  # Of playback: more than the trail in a rendered frame.


class RadialEscapeEnv(gymnasium.Env[Observation, NDArray[np.float32]]):
    """An action is a velocity held for `step_time`, and the reward is the captures it made.

    An observation is the vehicle's (x, y), then (x, y, 1) for each of the `targets` capturable
    targets that can be reached soonest, padded with zeros. Places are in radii from the centre.
    With `velocities`, each one's (vx, vy) comes after all those. That is the default in a world
    where a target's place does not give its velocity, as it does in the paper's.
    """

    metadata = {"render_modes": _RENDER_MODES, "render_fps": 20}  # noqa: RUF012

    def __init__(
        self,
        *,
        rate: float | None = None,
        speed: float | None = None,
        radius: float | None = None,
        capture_radius: float | None = None,
        duration: float | None = None,
        step_time: float | None = None,
        targets: int = 8,
        render_mode: str | None = None,
        velocities: bool | None = None,
        preset: str | None = None,
        arrivals: Arrivals | str | os.PathLike[str] | None = None,
        seed: int | None = None,
        **world: Any,
    ) -> None:
        """`world` takes the other keywords of `retviz.Scenario`, such as `boundary` and `evade`.

        `seed` serves the first `reset`, unless that is given one.
        """
        for name, notice in _UNUSED.items():
            if world.pop(name, None) is not None:
                log.warning(notice)
        if preset is None:
            rate = _RATE if rate is None and arrivals is None else rate
            has_speeds = str(world.get("heading")).strip().lower() == "file"
            speed = _SPEED if speed is None and not has_speeds else speed
        asked = setup_from(
            preset, rate=rate, speed=speed, radius=radius, arrivals=arrivals, endless=True, **world
        )
        scenario, radius = asked.scenario, asked.scenario.radius
        reach = 0.03 * radius if capture_radius is None else capture_radius
        try:
            self._setup = Setup.of(
                replace(scenario, capture_radius=reach),
                duration=50 * radius if duration is None and arrivals is None else duration,
                arrivals=asked.arrivals,
                warmup=0.0,
                dt=radius / 20 if step_time is None else positive("step time", step_time),
            )
        except InputError as refusal:
            raise InputError(re.sub(r"\bdt\b", "step_time", str(refusal))) from None
        self._first_seed = None if seed is None else whole("seed", seed, 0)
        self._targets = whole("number of targets", targets, 1, _MOST_TARGETS)
        if (velocities := bare("velocities", velocities)) not in (None, True, False):
            log.warning(
                f"velocities is True or False, and {velocities!r} counts as {bool(velocities)}."
            )
        if render_mode not in (None, *_RENDER_MODES):
            raise InputError(f"The render mode must be human or rgb_array, not {render_mode!r}.")
        self.render_mode = render_mode
        self._pace = natural_pace(scenario.rate, radius)
        fps = max(round(self._pace / self._setup.dt), 1)
        self.metadata = {"render_modes": _RENDER_MODES, "render_fps": fps}
        self.action_space = gymnasium.spaces.Box(-1, 1, (2,), np.float32)
        self._velocities = not scenario.is_radial if velocities is None else bool(velocities)
        size = 2 + (5 if self._velocities else 3) * self._targets
        self.observation_space = gymnasium.spaces.Box(-1, 1, (size,), np.float32)
        self._run: tuple[Engine, Trace] | None = None
        self._agent = _Agent()
        self._steps = self._captured = 0
        self._scene: Scene | None = None
        self._viewer: Viewer | None = None

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Observation, dict[str, Any]]:
        """A seed gives the arrivals of `retviz run --seed`; with none, the next is drawn."""
        if options:
            log.warning("The options of reset have no effect: it has none.")
        seed, self._first_seed = self._first_seed if seed is None else whole("seed", seed, 0), None
        super().reset(seed=seed)
        setup = self._setup.with_seed(int(self.np_random.integers(2**32)) if seed is None else seed)
        trace = Trace(setup, "agent")
        self._run = Engine(setup, "agent", lambda _scenario: self._agent, trace=trace), trace
        self._steps = self._captured = 0
        if setup.begin:  # The agent is not kept waiting for a log that starts late.
            self._move((0.0, 0.0), setup.begin)
        return self._observe()

    def step(self, action: Any) -> tuple[Observation, float, bool, bool, dict[str, Any]]:
        engine, _ = self._started()
        try:
            velocity = np.asarray(action, dtype=np.float64)
        except (TypeError, ValueError):
            velocity = np.empty(0)
        if velocity.shape != (2,) or not np.isfinite(velocity).all():
            raise InputError(f"An action is two finite numbers (vx, vy), not {action!r}.")
        self._steps += 1
        setup = engine.setup
        elapsed = self._steps * setup.dt
        is_last = math.isclose(elapsed, setup.duration - setup.begin)
        self._move(velocity.tolist(), setup.duration if is_last else setup.begin + elapsed)
        observation, info = self._observe()
        reward, self._captured = info["captured"] - self._captured, info["captured"]
        return observation, float(reward), False, engine.time >= engine.setup.duration, info

    def render(self) -> Any:
        if self.render_mode is None:
            return None
        from retviz.app.viewer import Viewer
        from retviz.render.look import Look
        from retviz.render.scene import Scene

        engine, trace = self._started()
        self._scene = self._scene or Scene(SIZES["720p"])
        canvas = self._scene.draw([trace], engine.time, Look())
        if self.render_mode == "rgb_array":
            return np.ascontiguousarray(canvas.frame()[..., 2::-1])
        self._viewer = self._viewer or Viewer(self._scene.size)
        self._viewer.show(canvas, self.metadata["render_fps"])
        return None

    def close(self) -> None:
        if self._viewer is not None:
            self._viewer.close()
            self._viewer = None

    def __getstate__(self) -> dict[str, Any]:
        """A copy, as a tree search makes, gets no share of the picture or the window."""
        return {**vars(self), "_scene": None, "_viewer": None}

    def _started(self) -> tuple[Engine, Trace]:
        if self._run is None:
            raise gymnasium.error.ResetNeeded("Call reset() first.")
        return self._run

    def _move(self, velocity: Any, end: float) -> None:
        engine, trace = self._started()
        self._agent.order = Command(velocity, end)
        engine.advance(end, partial(trim, [trace], end))
        trace.forget_before(engine.time - _KEPT_SECONDS * self._pace)

    def _observe(self) -> tuple[Observation, dict[str, Any]]:
        engine, trace = self._started()
        view, scenario = engine.vehicles[0].view, engine.setup.scenario
        positions, velocities = view.locate(view.soonest(self._targets))
        places = (np.vstack([view.position, positions]) - scenario.center) / scenario.radius
        rows = np.zeros((self._targets, 5))
        rows[: len(positions)] = np.column_stack([places[1:], np.ones(len(positions)), velocities])
        parts = [places[0], rows[:, :3], *([rows[:, 3:]] if self._velocities else [])]
        observation = np.concatenate(parts, axis=None).astype(np.float32).clip(-1, 1)
        if self.render_mode == "human":
            self.render()
        tally = trace.tally(engine.time)
        counts = {"captured": tally.captured, "escaped": tally.escaped}
        seed = engine.setup.seed if engine.setup.seed < 2**62 else _LargeSeed(engine.setup.seed)
        return observation, {"time": engine.time, "seed": seed, **counts}


class _LargeSeed(int):
    """A vector environment gathers plain integers in an int64 array, which this might overflow."""


class _Agent:
    order = Command((0.0, 0.0))

    def command(self, view: View) -> Command:
        return self.order


gymnasium.register("RadialEscape-v0", entry_point="retviz.gym:RadialEscapeEnv")
