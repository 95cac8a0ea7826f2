"""Where the speaker is in a story. It draws nothing and reads no device."""

import math

from retviz.app.notices import Notices
from retviz.app.playhead import Playhead
from retviz.app.presenter.rehearsal import Rehearsal
from retviz.errors import InputError, PolicyError, log
from retviz.story.performance import Performance
from retviz.story.shots import Shot, Story


class Talk:
    """The playhead's time is in seconds of the present shot."""

    def __init__(self, story: Story) -> None:
        self.story, self.index = story, 0
        self.notices, self.playhead = Notices(), Playhead()
        self.performance: Performance | None = None
        self.rehearsal: Rehearsal | None = Rehearsal(lambda: story)
        self.black = False
        self.entrances = 0
        """How often a shot has been entered."""
        self.seamless = False
        """Whether this shot carried on from the very end of the last, and has played ever since."""

    @property
    def shot(self) -> Shot:
        return self.story.shots[self.index]

    @property
    def holding(self) -> bool:
        return self.playhead.time >= self.shot.seconds and not self.shot.loop

    def update(self, elapsed: float) -> None:
        if self.rehearsal is not None:
            self._hear_from(self.rehearsal)
        playhead, seconds = self.playhead, self.shot.seconds
        if self.performance is None or self.black or playhead.paused or playhead.held:
            return
        if self.shot.loop and playhead.time >= seconds:
            self._enter(self.index)
        else:
            playhead.tick(elapsed, 1.0, math.inf, seconds)

    def forward(self) -> None:
        """A clicker has one button for all going on, so it first undoes black or a pause."""
        if self.black:
            self.black = False
        elif self.playhead.paused and not self.holding:
            self.playhead.paused = False
        elif self.index + 1 < len(self.story.shots):
            seamless = self.holding and self.story.shots[self.index + 1].carries_on
            self.go_to(self.index + 1)
            self.seamless = seamless
        else:
            self.notices.post("This is the last shot. Q quits.", seconds=2.0)

    def back(self) -> None:
        if self.black:
            self.black = False
        else:
            self.go_to(self.index - 1)

    def go_to(self, index: int) -> None:
        if self.performance is not None:
            self._enter(min(max(index, 0), len(self.story.shots) - 1))
            shot = self.shot
            lines = f"Shot {shot.number} of {len(self.story.shots)}. {shot.title}", shot.notes
            log.info("%s\n", "\n".join(lines).strip())

    def seek(self, second: float) -> None:
        self.seamless = False
        self.playhead.seek(min(max(second, 0.0), self.shot.seconds))

    def toggle_pause(self) -> None:
        self.playhead.paused, self.seamless = not self.playhead.paused, False

    def toggle_black(self) -> None:
        self.black = not self.black

    def reload(self) -> None:
        """The story on show goes on until the new one is ready."""
        if self.performance is not None:
            if self.rehearsal is not None:
                self.rehearsal.stop()
            self.rehearsal = Rehearsal(self.story.reread)

    def close(self) -> None:
        if self.rehearsal is not None:
            self.rehearsal.stop()
            self.rehearsal.join()
        if self.performance is not None:
            self.performance.close()

    def _enter(self, index: int) -> None:
        self.index, self.entrances = index, self.entrances + 1
        self.black = self.seamless = self.playhead.paused = False
        self.playhead.begin(0.0)

    def _hear_from(self, rehearsal: Rehearsal) -> None:
        old, new, error = self.performance, rehearsal.performance, rehearsal.error
        if error is not None and old is None:
            raise error
        if error is not None:
            self._keep_old(
                str(error) if isinstance(error, InputError | PolicyError) else repr(error)
            )
        elif new is not None and old is not None and new.failures and not old.failures:
            self._keep_old(new.failures[0])
            new.close()
        elif new is not None:
            self._take_up(new)

    def _keep_old(self, reason: str) -> None:
        self.rehearsal = None
        self.notices.clear()
        self.notices.post(f"Not reloaded. {reason}", keep=True)

    def _take_up(self, new: Performance) -> None:
        old, index = self.performance, _same_shot(self.story, self.index, new.story)
        self.story, self.performance, self.rehearsal = new.story, new, None
        self.notices.clear()
        if old is None:
            self.notices.post("Space goes on, and H lists the keys.")
        else:
            old.close()
            self.notices.post("Reloaded.", seconds=1.5)
        for failure in new.failures:
            self.notices.post(failure, keep=True)
        self.go_to(index)


def _same_shot(old: Story, index: int, new: Story) -> int:
    """By its number or, if shots have been added or removed, by its title."""
    title = old.shots[index].title
    if not title or len(new.shots) == len(old.shots):
        return index
    alike = [place for place, shot in enumerate(new.shots) if shot.title == title]
    earlier = sum(shot.title == title for shot in old.shots[:index])
    return alike[min(earlier, len(alike) - 1)] if alike else index
