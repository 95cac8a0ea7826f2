"""The environment: its keywords, its spaces and its pictures."""

import os
import re
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

import gymnasium
import numpy as np
from numpy.typing import NDArray

from retviz.api.scenes import setup_from
from retviz.errors import InputError, log
from retviz.gym.episode import Episode
from retviz.gym.observing import Observation, Observer
from retviz.gym.stepping import CAPTURE_RADIUS, STEPS_PER_RADIUS
from retviz.render.canvas.sizes import SIZES
from retviz.sim.engine import Engine
from retviz.sim.setup import Setup
from retviz.world.arrivals import ArrivalProcess, Arrivals
from retviz.world.checks import bare, positive, whole
from retviz.world.presets import natural_pace

if TYPE_CHECKING:
    from retviz.app.viewer import Viewer
    from retviz.render.scene import Scene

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
    With several `vehicles`, the action and the observation have one such part for each.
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
        arrivals: Arrivals | ArrivalProcess | str | os.PathLike[str] | None = None,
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
        reach = CAPTURE_RADIUS * radius if capture_radius is None else capture_radius
        usual_step = radius / STEPS_PER_RADIUS
        timed = partial(
            Setup.of,
            replace(scenario, capture_radius=reach),
            duration=50 * radius if duration is None and arrivals is None else duration,
            warmup=0.0,
            dt=usual_step if step_time is None else positive("step time", step_time),
        )
        self._redraw = partial(timed, arrivals=arrivals) if callable(arrivals) else None
        try:
            self._setup = timed(arrivals=asked.arrivals)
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
        self.action_space = gymnasium.spaces.Box(-1, 1, (2 * scenario.vehicles,), np.float32)
        self._velocities = not scenario.is_radial if velocities is None else bool(velocities)
        self._observer = Observer(scenario, self._targets, velocities=self._velocities)
        self.observation_space = gymnasium.spaces.Box(-1, 1, (self._observer.size,), np.float32)
        self._episode: Episode | None = None
        self._captured = 0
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
        seed = int(self.np_random.integers(2**32)) if seed is None else seed
        setup = self._redraw(seed=seed) if self._redraw else self._setup.with_seed(seed)
        self._episode, self._captured = Episode(setup, self._kept_time()), 0
        return self._observe(self._episode.engine)

    def step(self, action: Any) -> tuple[Observation, float, bool, bool, dict[str, Any]]:
        episode = self._started()
        episode.step(action)
        engine = episode.engine
        observation, info = self._observe(engine)
        reward, self._captured = info["captured"] - self._captured, info["captured"]
        return observation, float(reward), False, engine.time >= engine.setup.duration, info

    def render(self) -> Any:
        if self.render_mode is None:
            return None
        from retviz.app.viewer import Viewer
        from retviz.render.look import Look
        from retviz.render.scene import Scene

        episode = self._started()
        if episode.trace is None:  # The render mode was set during the episode.
            episode = self._episode = episode.repeated(self._kept_time())
        assert episode.trace is not None
        self._scene = self._scene or Scene(SIZES["720p"])
        canvas = self._scene.draw([episode.trace], episode.engine.time, Look())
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

    def _kept_time(self) -> float:
        return 0.0 if self.render_mode is None else _KEPT_SECONDS * self._pace

    def _started(self) -> Episode:
        if self._episode is None:
            raise gymnasium.error.ResetNeeded("Call reset() first.")
        return self._episode

    def _observe(self, engine: Engine) -> tuple[Observation, dict[str, Any]]:
        observation = self._observer.observe(engine.vehicles)
        captured, escaped = engine.counts()
        seed = engine.setup.seed if engine.setup.seed < 2**62 else _LargeSeed(engine.setup.seed)
        if self.render_mode == "human":
            self.render()
        info = {"time": engine.time, "seed": seed, "captured": captured, "escaped": escaped}
        return observation, info


class _LargeSeed(int):
    """A vector environment gathers plain integers in an int64 array, which this might overflow."""
