"""The choices that change how a scene looks: colours, title, and which layers show."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from retviz.errors import InputError
from retviz.render.detail import is_dense
from retviz.render.options import LAYERS
from retviz.render.wording import PAPERS_TITLE, world_title
from retviz.sim.history.trace import Trace
from retviz.world.scenario import Scenario

Colour = tuple[int, int, int]


@dataclass(frozen=True)
class Theme:
    """Warm hues are the targets' and cool ones the vehicles'. Shape backs up every colour."""

    name: str
    page: Colour
    disk: Colour
    rule: Colour
    ink: Colour
    muted: Colour
    capturable: Colour
    lost: Colour
    escape: Colour
    vehicles: tuple[Colour, Colour, Colour, Colour]

    @property
    def exit(self) -> Colour:
        """The colour of an escape, toned down for a line that is always there."""
        r, g, b = (round(0.7 * a + 0.3 * b) for a, b in zip(self.escape, self.lost, strict=True))
        return r, g, b

    @property
    def colours(self) -> list[Colour]:
        flat = [self.page, self.disk, self.rule, self.ink, self.muted]
        return [*flat, self.capturable, self.lost, self.escape, self.exit, *self.vehicles]


THEMES = {
    "dark": Theme(
        "dark",
        page=(14, 18, 25),
        disk=(22, 28, 39),
        rule=(50, 60, 77),
        ink=(238, 242, 247),
        muted=(160, 171, 188),
        capturable=(240, 169, 20),
        lost=(116, 128, 147),
        escape=(240, 88, 66),
        vehicles=((86, 180, 233), (30, 200, 150), (224, 140, 187), (160, 140, 255)),
    ),
    "light": Theme(
        "light",
        page=(255, 255, 255),
        disk=(246, 248, 251),
        rule=(208, 214, 223),
        ink=(22, 28, 39),
        muted=(88, 98, 114),
        capturable=(217, 135, 0),
        lost=(140, 150, 165),
        escape=(204, 48, 36),
        vehicles=((0, 114, 178), (0, 140, 100), (184, 84, 140), (104, 72, 204)),
    ),
}


@dataclass(frozen=True)
class Style:
    theme: Theme = THEMES["dark"]
    title: str = PAPERS_TITLE
    layers: frozenset[str] = frozenset(LAYERS)
    """Those that may show. The inset also needs a crowd, or `force_inset`."""
    force_inset: bool = False
    titled: bool = False
    """Whether the title was asked for. If not, each world has its own."""
    playback: float = 1.0
    """How fast the picture plays, which sets how long a caption is held. 0 for a still."""

    @classmethod
    def of(
        cls,
        theme: str = "dark",
        title: str | None = None,
        hide: Iterable[str] = (),
        show: Iterable[str] = (),
        playback: float = 1.0,
    ) -> "Style":
        """If `show` names any layers, only those show."""
        if theme not in THEMES:
            raise InputError(f"The theme must be dark or light, not {theme!r}.")
        asked = _layers(show)
        layers = (asked or frozenset(LAYERS)) - _layers(hide)
        words = PAPERS_TITLE if title is None else str(title)
        return cls(THEMES[theme], words, layers, "inset" in asked, title is not None, playback)

    def heading(self, scenario: Scenario | None) -> str:
        chosen = self.titled or self.title != PAPERS_TITLE
        return self.title if chosen or scenario is None else world_title(scenario)

    def shows(self, layer: str, traces: Sequence[Trace]) -> bool:
        if layer == "inset" and layer in self.layers and not self.force_inset:
            return bool(traces) and is_dense(traces[0].setup.scenario, len(traces))
        return layer in self.layers

    def toggled(self, layer: str, traces: Sequence[Trace]) -> "Style":
        """With a layer switched from how it looks now, even one that would not show by itself."""
        wanted = not self.shows(layer, traces)
        layers = self.layers | {layer} if wanted else self.layers - {layer}
        forced = wanted if layer == "inset" else self.force_inset
        return replace(self, layers=layers, force_inset=forced)


def _layers(names: Iterable[str]) -> frozenset[str]:
    listed = [names] if isinstance(names, str) else list(names)
    for layer in listed:
        if layer not in LAYERS:
            raise InputError(f"There is no layer {layer!r}: use {', '.join(LAYERS)}.")
    return frozenset(listed)
