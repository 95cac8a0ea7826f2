"""A value that moves over a shot, starting and stopping gently."""

from typing import NamedTuple

from retviz.render.dissolve import smooth


class Eased(NamedTuple):
    """Its methods take the share of the shot that has passed."""

    first: float
    last: float

    def at(self, share: float) -> float:
        return self.last if share >= 1 else self.first + (self.last - self.first) * smooth(share)

    def ratio_at(self, share: float) -> float:
        """By equal factors rather than equal steps, which is how a zoom looks even."""
        return self.last if share >= 1 else self.first * (self.last / self.first) ** smooth(share)

    def integral(self, share: float) -> float:
        return self.first * share + (self.last - self.first) * share**3 * (1 - share / 2)
