"""What the window says about itself: waiting, falling behind, recording, and notices."""

from retviz.app.capture.exports import Exports
from retviz.app.game.round import Round
from retviz.app.live import LiveSession
from retviz.app.screen import StatusLine
from retviz.app.session import Session
from retviz.kernels.compiled import compiling
from retviz.render.canvas.theme import Theme
from retviz.render.frame.wording import caption

_KEEPING_PACE = 0.85


def status_lines(session: Session, exports: Exports, theme: Theme) -> list[StatusLine]:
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
    elif session.race is not None and session.search is not None:
        lines.append((starting_line(session.search)[0], theme.capturable))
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


def starting_line(search: tuple[str, float] | None) -> tuple[str, float | None]:
    """What a run that has not begun is doing, and the share done if that is known."""
    if search is None:
        return "Starting…", None
    policy, share = search
    return f"{caption(policy)} is planning its route: {share:.0%}", share
