from dataclasses import replace
from functools import partial

from retviz.cli.flags import ScenarioFlags, changed, warn_unused
from retviz.cli.look import LookFlags
from retviz.cli.windows import WindowFlags, experiment_from

_OF_TIME = ("duration", "warmup", "dt", "playback", "follow", "paused")


def explore(*, flags: ScenarioFlags, look: LookFlags, window: WindowFlags) -> None:
    """Drag a parked vehicle and slide v, to see what it can catch."""
    from retviz.app.explorer.exploration import Exploration
    from retviz.app.explorer.window import Explorer
    from retviz.app.watch import watch, window_look

    given = changed(flags) | changed(look) | changed(window)
    warn_unused("Time stands still", **{name: given.get(name) for name in _OF_TIME})
    start = partial(Exploration, *experiment_from(flags, None))
    checked = replace(window_look(**look.keywords()), follow=False)
    checked.check_names(1)
    instead = "`retviz bounds` for the figures, or `retviz talk --out`"
    watch(start, checked, **vars(replace(window, paused=False)), kind=Explorer, instead=instead)
