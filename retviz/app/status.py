"""What the window says about itself: waiting, falling behind, recording, and notices."""

import pygame
from pygame import Rect

from retviz.app.capture.exports import Exports
from retviz.app.controls.widgets import Widgets
from retviz.app.game.round import Round
from retviz.app.live import LiveSession
from retviz.app.session import Session
from retviz.kernels.compiled import compiling
from retviz.render.canvas import text
from retviz.render.canvas.theme import Colour, Theme
from retviz.render.frame.wording import caption

_KEEPING_PACE = 0.85
_SIZE = 16
STATUS_HEIGHT = 24


def status_lines(session: Session, exports: Exports, theme: Theme) -> list[tuple[str, Colour]]:
    lines, playhead = [], session.playhead
    for clip in exports.clips:
        seconds = int(clip.seconds)
        rolling = f"Recording {seconds // 60}:{seconds % 60:02}"
        finishing = f"Finishing the recording: {clip.share_written:.0%}"
        lines.append((rolling, theme.escape) if clip.rolling else (finishing, theme.muted))
    if playhead.paused and not session.ended:
        lines.append(("Paused", theme.muted))
    if compiling.is_set() and session.race is not None:
        lines.append(("Compiling, this once only…", theme.capturable))
    elif isinstance(session, LiveSession) and session.race is not None and session.slow_to_start:
        lines.append(("Starting the new run…", theme.capturable))
    elif playhead.achieved < _KEEPING_PACE:
        reached = playhead.achieved * playhead.playback
        race, message = session.race, f"Cannot keep pace: {reached:,.{int(reached < 10)}f}×"
        if race is not None and len(race.traces) > 1 and playhead.time >= race.reach:
            message += f", waiting for {caption(race.slowest)}"
        lines.append((message, theme.capturable))
    if isinstance(session, Round) and session.rewound:
        lines.append(("This is a replay. End returns to the round.", theme.capturable))
    return lines + [(notice, theme.vehicles[0]) for notice in session.notices.current()[::-1]]


def draw_status(widgets: Widgets, strip: Rect, lines: list[tuple[str, Colour]]) -> None:
    """Side by side in a strip of their own. When room runs out, the oldest notice goes."""
    u, size = widgets.u, _SIZE * strip.height / STATUS_HEIGHT / widgets.u
    lamp = 0.3 * size * u

    def width(message: str) -> float:
        return text.width(message, size * u) + 7 * lamp

    shown, room = [], float(strip.width)
    for message, colour in lines:
        if room >= min(width(message), strip.width / 2):
            shown.append((message, colour, strip.right - room))
            room -= width(message)
    for message, colour, left in shown:
        pygame.draw.aacircle(widgets.surface, colour, (left + lamp, strip.centery), round(lamp))
        at = (left + 3.4 * lamp, strip.centery)
        widgets.write(message, at, size, widgets.theme.ink, room=strip.right - at[0])


def draw_splash(widgets: Widgets, stage: Rect, title: str, compiled_any: bool) -> None:
    theme, (x, y), u = widgets.theme, stage.center, widgets.u
    widgets.surface.fill(theme.page, stage)
    room = 0.9 * stage.width
    widgets.write(title, (x, y - 30 * u), 40, theme.ink, align="centre", bold=True, room=room)
    line = "Compiling the simulator. Later starts skip this." if compiled_any else "Starting…"
    widgets.write(line, (x, y + 22 * u), 22, theme.muted, align="centre")
