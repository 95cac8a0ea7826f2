import signal
from pathlib import Path
from typing import Annotated, Any

import typer

from retviz.cli.flags import Force, Policies, ScenarioFlags, flag
from retviz.cli.look import LookFlags
from retviz.cli.report import progress_bar
from retviz.errors import InputError


def record(
    *,
    out: Annotated[Path, typer.Argument(metavar="OUT", help="An .mp4, .gif, .png, .svg or .pdf.")],
    policy: Policies = None,
    flags: ScenarioFlags,
    replay: Annotated[Path | None, flag("FILE", "Record a saved run.")] = None,
    seconds: Annotated[
        float | None, flag("NUMBER", "The clip's length. Default 10, or all of a run that ends.")
    ] = None,
    start: Annotated[float | None, flag("TIME", "Simulated time of the first frame.")] = None,
    fps: Annotated[float | None, flag("NUMBER", "Default 60, or 25 for a GIF.")] = None,
    size: Annotated[str, flag("WxH", "Or 720p (default), 1080p, 4K or square.")] = "720p",
    loop: Annotated[bool, flag("", "Dissolve the end into the start.", "--loop")] = False,
    look: LookFlags,
    force: Force = False,
) -> None:
    """Render a scene to a clip (MP4, GIF) or a still (PNG, SVG, PDF)."""
    scene: dict[str, Any] = {"replay": replay}
    if replay is None:
        setup = flags.setup(endless=True)
        scene = {
            "scenario": setup.scenario,
            "policy": flags.policies(policy),
            "seed": setup.seed,
            "duration": flags.duration,
            "warmup": setup.warmup,
            "dt": setup.dt,
            "arrivals": setup.arrivals,
        }
    elif policy or flags != ScenarioFlags():
        raise InputError("A replay fixes its own scenario and policies: leave those flags out.")

    from retviz.api import record as recording
    from retviz.files.output import stop_signals

    for number in stop_signals():
        signal.signal(number, signal.default_int_handler)
    with progress_bar(out.name) as show:
        clip: dict[str, Any] = {"seconds": seconds, "start": start, "fps": fps, "loop": loop}
        recording.record(
            out, **scene, **clip, size=size, **look.keywords(), force=force, progress=show
        )
