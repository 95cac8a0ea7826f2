"""How wide a search may be. It counts steps, never seconds, so a seed gives one route."""

import math

# A proof starts with some steps in hand, and earns more with each capture, up to a limit.
_ADVANCE, _WAGE, _MOST_SAVED = 3e8, 3e6, 2e9
# A beam has so many steps for each capture, but no more than so many in the time of a crossing.
_CAPTURE_STEPS, _CROSSING_STEPS = 1e6, 2e8
_FIRST_WIDTH, _LEAST_WIDTH = 1000, 4
# A beam spreads over about this many last targets, and one more for each capture in a crossing.
_VARIETY = 32
# To have used up a target that is still in reach costs this share of the time between captures.
_PATIENCE = 0.15


class Proof:
    """Keeps every label that may be of use, for as long as it can afford to."""

    is_exhaustive = True

    def __init__(self, effort: float, crossing: float) -> None:
        self._effort, self._savings = effort, effort * _ADVANCE
        self.price = 1e-9 * crossing
        """What a target in a label's memory adds to its rank. Here it only settles ties."""

    @property
    def width(self) -> int:
        """The most labels in a layer. To compare them all takes about its square in steps."""
        return math.ceil(math.sqrt(self._savings))

    @property
    def most_alike(self) -> int:
        """The most labels of a layer that end at one target."""
        return self.width

    def affords(self, steps: int, size: int, leg: float) -> bool:
        """Pay for a layer of `size` labels that began `leg` after the last. False is to give up."""
        was_cut = size >= self.width
        self._savings += self._effort * _WAGE - steps
        self._savings = min(self._savings, self._effort * _MOST_SAVED)
        return not was_cut and self._savings > 0


class Beam:
    """Keeps the most promising labels: as many as the latest layers show that it can afford."""

    is_exhaustive = False

    def __init__(self, effort: float, crossing: float) -> None:
        self._effort, self._crossing = effort, crossing
        self._width = max(effort * _FIRST_WIDTH, _LEAST_WIDTH)
        self._leg, self._layers = 0.0, 0

    @property
    def width(self) -> int:
        return math.ceil(self._width)

    @property
    def most_alike(self) -> int:
        return 2 + int(self._width * self._leg / (_VARIETY * self._leg + self._crossing))

    @property
    def price(self) -> float:
        return _PATIENCE * self._leg

    def affords(self, steps: int, size: int, leg: float) -> bool:
        self._layers += 1
        self._leg += (min(leg, self._crossing) - self._leg) / min(self._layers, 100)
        allowed = self._effort * min(_CAPTURE_STEPS, _CROSSING_STEPS * self._leg / self._crossing)
        wanted = self._width * math.sqrt(math.sqrt(min(max(allowed / steps, 0.1), 4)))
        self._width = max(min(wanted, max(2 * size, self._width)), _LEAST_WIDTH)
        return True


Budget = Proof | Beam
