"""The menus that rise from the bar: presets, policies and layers."""

from functools import partial

from pygame import Rect

from retviz.app.controls.actions import Action, Controls
from retviz.app.controls.widgets import TEXT_SIZE, Widgets
from retviz.app.live import LiveSession
from retviz.render.frame.wording import caption
from retviz.render.look import LAYERS
from retviz.render.scene import shows
from retviz.world.presets import PRESETS

_PITCH = 33
_MOST_ROWS = 11


def draw_layer_menu(controls: Controls, stage: Rect) -> None:
    widgets, session, appearance, _, actions = controls
    cells = _open(widgets, stage, "Layers", 232, len(LAYERS))
    for cell, (layer, label) in zip(cells, LAYERS.items(), strict=True):
        action = actions[label]
        on = bool(session.traces) and shows(appearance.look, layer, session.traces)
        widgets.button(cell, label, action.hint, action.run, on=on)


def draw_preset_menu(controls: Controls, stage: Rect, session: LiveSession) -> None:
    widgets, _, appearance, _, actions = controls

    def choose(action: Action) -> None:
        appearance.popup = None
        action.run()

    entries = [(name.title(), p.summary, session.shows_preset(name)) for name, p in PRESETS.items()]
    entries.append(("Original", "What the window opened with", False))
    u, cells = widgets.u, _open(widgets, stage, "Presets", 380, len(entries))
    for cell, (label, summary, on) in zip(cells, entries, strict=True):
        action = actions[label]
        button = Rect(cell.topleft, (116 * u, cell.height))
        widgets.catch_clicks(cell, partial(choose, action))
        widgets.button(button, label, action.hint, partial(choose, action), on=on)
        at, room = (button.right + 10 * u, cell.centery), cell.right - button.right - 10 * u
        widgets.write(summary, at, TEXT_SIZE, widgets.theme.muted, room=room)


def draw_policy_menu(controls: Controls, stage: Rect, session: LiveSession) -> None:
    widgets, _, appearance, _, actions = controls

    def show_alone(policy: str) -> None:
        session.change(session.experiment.with_only(policy))
        appearance.popup = None

    def toggle(policy: str) -> None:
        session.change(session.experiment.with_toggled(policy))

    u, offered, shown = widgets.u, session.shelf.offered, session.experiment.policies
    *cells, cycle, reload = _open(widgets, stage, "Policies", 270, len(offered) + 2)
    for cell, policy in zip(cells, offered, strict=True):
        name = Rect(cell.topleft, (cell.width - 85 * u, cell.height))
        if policy not in shown and (refusal := session.refusal(policy)):
            muted, middle = widgets.theme.muted, cell.centery
            at = (cell.left + 9 * u, middle)
            widgets.write(caption(policy), at, TEXT_SIZE, muted, room=cell.width / 2)
            widgets.write("not in this world", cell.midright, TEXT_SIZE, muted, align="right")
            widgets.catch_clicks(cell, partial(session.notices.post, refusal))
            continue
        widgets.button(name, caption(policy), "", partial(show_alone, policy), on=policy in shown)
        if shown != (policy,):
            side = Rect(cell.right - 80 * u, cell.top, 80 * u, cell.height)
            widgets.button(
                side, "Remove" if policy in shown else "Compare", "", partial(toggle, policy)
            )
    for cell, label, action in (
        (cycle, "Next policy", "Next policy"),
        (reload, "Reload files", "Reload"),
    ):
        widgets.button(cell, label, actions[action].hint, actions[action].run)


def _open(widgets: Widgets, stage: Rect, opener: str, width: float, count: int) -> list[Rect]:
    """Draw an empty menu above the button that opened it, and return a cell for each entry."""
    u, rows = widgets.u, min(count, _MOST_ROWS)
    columns = -(-count // rows)
    card = Rect(0, 0, (columns * (width + 10) + 10) * u, (rows * _PITCH + 15) * u)
    card.midbottom = (widgets.places.get(opener, stage).centerx, stage.bottom)
    card.clamp_ip(stage.inflate(-16 * u, -16 * u))
    widgets.card(card)
    widgets.catch_clicks(card)
    left, top = card.left + 10 * u, card.top + 10 * u
    return [
        Rect(left + k // rows * (width + 10) * u, top + k % rows * _PITCH * u, width * u, 28 * u)
        for k in range(count)
    ]
