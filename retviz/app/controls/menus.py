"""What the menus offer: layers, files to export, presets and policies."""

from collections.abc import Callable, Iterable
from functools import partial

from retviz.app.appearance import Appearance
from retviz.app.capture.exports import Exports
from retviz.app.controls.actions import Action, Actions
from retviz.app.controls.menu import Entry, Menu
from retviz.app.experiment import foresees
from retviz.app.live import LiveSession
from retviz.app.session import Session
from retviz.render.frame.wording import caption
from retviz.render.look import LAYERS
from retviz.render.scene import shows
from retviz.world.presets import PRESETS

_EXPORTS = {
    "Screenshot": "This picture, as a PNG",
    "SVG": "This picture, in vectors",
    "PDF": "The same, for a paper",
    "Record": "A video, from now on",
    "Save": "The run, to replay",
}


def layer_menu(
    actions: Actions, session: Session, appearance: Appearance, layers: Iterable[str] = LAYERS
) -> Menu:
    def entry(layer: str) -> Entry:
        on = bool(session.traces) and shows(appearance.look, layer, session.traces)
        return Entry(LAYERS[layer], actions[LAYERS[layer]], on, closes=False)

    return Menu([entry(layer) for layer in layers], 232)


def export_menu(actions: Actions, exports: Exports) -> Menu:
    entries = {
        name: Entry(name, actions[name], note=note)
        for name, note in _EXPORTS.items()
        if name in actions
    }
    if exports.recording is not None:
        entries["Record"] = entries["Record"]._replace(on=True, note="Stop the recording")
    return Menu(list(entries.values()), 126, 180)


def preset_menu(actions: Actions, is_shown: Callable[[str], bool]) -> Menu:
    entries = [
        Entry(name.title(), actions[name.title()], is_shown(name), note=preset.summary)
        for name, preset in PRESETS.items()
        if name.title() in actions
    ]
    original = Entry("Original", actions["Original"], note="What the window opened with")
    return Menu([*entries, original], 116, 250)


def policy_menu(actions: Actions, session: LiveSession) -> Menu:
    shown = session.experiment.policies

    def show_alone(policy: str) -> None:
        session.change(session.experiment.with_only(policy))

    def toggle(policy: str) -> None:
        session.change(session.experiment.with_toggled(policy))

    def entry(policy: str) -> Entry:
        if policy not in shown and (refusal := session.refusal(policy)):
            explain = Action((), partial(session.notices.post, refusal))
            return Entry(
                caption(policy), explain, closes=False, note="not in this world", greyed=True
            )
        label = "Remove" if policy in shown else "Compare"
        side = Entry(label, Action((), partial(toggle, policy)), closes=False)
        alone = Action((), partial(show_alone, policy))
        name = caption(policy) + ", knows the future" * foresees(policy)
        return Entry(name, alone, policy in shown, side=side if shown != (policy,) else None)

    others = {"Next policy": actions["Next policy"], "Reload files": actions["Reload"]}
    entries = [entry(policy) for policy in session.shelf.offered]
    return Menu([*entries, *(Entry(*other, closes=False) for other in others.items())], 170, 130)
