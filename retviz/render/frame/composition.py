"""What a scene holds, worked out from its traces and its look, before any of it has a place."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from retviz.render.camera import Camera
from retviz.render.canvas.theme import Theme, family_of
from retviz.render.field.detail import Detail, is_dense
from retviz.render.field.lens import panel_aspect
from retviz.render.frame import legend
from retviz.render.frame.header import clock_width, fact_widths
from retviz.render.frame.layout import SIDE_LAYERS, Contents, Layout, unit_for
from retviz.render.frame.wording import BETWEEN, Name, heading, names_of, parameters, rate_text
from retviz.render.look import LAYERS, Look
from retviz.render.rounds import colour_name
from retviz.sim.history.trace import Trace
from retviz.sim.result import foresight_text
from retviz.sim.setup import Setup
from retviz.world.scenario import Scenario

Variables = tuple[tuple[int, Scenario | None], ...]
"""For each panel, the stride of its targets, and its world if a parked vehicle's differs."""
Facts = tuple[tuple[str, ...], tuple[str, ...]]
"""Those that all panels share, and a line for each."""


def standing(look: Look) -> Look:
    """Less all that may change in every frame."""
    place = None if look.place is None else (0.0, 0.0)
    return replace(look, playback=0.0, place=place, speed=None, **Camera()._asdict())


def shows(look: Look, layer: str, traces: Sequence[Trace]) -> bool:
    """Whether a layer is wanted. Some come on by themselves, where they help."""
    if layer not in look.layers or (look.bare and layer in SIDE_LAYERS):
        return False
    if not traces or look.asks_for(layer):
        return look.asks_for(layer) or layer not in ("inset", "headings")
    scenarios = [trace.setup.scenario for trace in traces]
    is_driven = any(trace.tracks for trace in traces)
    match layer:
        case "inset":
            is_crowded = all(is_dense(scenario, len(traces)) for scenario in scenarios)
            return is_crowded and is_driven and not look.bare
        case "headings":
            return any(scenario.heading != "outward" for scenario in scenarios)
        case "caption":
            return any(len(trace.tracks) == 1 for trace in traces) and not look.bare
        case "chart":
            return bool(look.guests) or (is_driven and len(set(scenarios)) == 1)
    return True


@dataclass(frozen=True)
class Composition:
    look: Look
    layers: frozenset[str]
    """Those that it shows."""
    theme: Theme
    title: str
    setups: tuple[Setup, ...]
    families: tuple[str, ...]
    names: tuple[Name, ...]
    remarks: tuple[str, ...]
    """For each panel, what must be said of its policy in any picture."""
    is_driven: bool
    _facts: dict[object, Facts] = field(default_factory=dict, compare=False)

    @classmethod
    def of(cls, traces: Sequence[Trace], look: Look) -> "Composition":
        headings = {heading(look.title, trace.setup.scenario) for trace in traces}
        title = headings.pop() if len(headings) == 1 else heading(None, None)
        policies = [colour_name(trace) for trace in traces]
        return cls(
            look,
            frozenset(layer for layer in LAYERS if shows(look, layer, traces)),
            look.colours.for_policies(policies),
            look.title or "" if look.bare else title,
            tuple(trace.setup for trace in traces),
            tuple(map(family_of, policies)),
            tuple(names_of(traces, look.name)),
            tuple(foresight_text(t.optimal) if t.knows_future else "" for t in traces),
            any(trace.tracks for trace in traces),
        )

    @property
    def is_named(self) -> bool:
        """A bare field needs a name only to tell it from others."""
        is_needless = self.look.bare and len(self.names) == 1 and not any(self.look.name)
        return any(name.full for name in self.names) and not is_needless

    @property
    def has_leaders(self) -> bool:
        """Whether a leaderboard takes the chart's place."""
        return any(not guest.ghost for guest in self.look.guests) and "chart" in self.layers

    @property
    def is_charted(self) -> bool:
        return "chart" in self.layers and self.is_driven and not self.has_leaders

    def facts(self, variables: Variables, time: float | None = None, playback: float = 0) -> Facts:
        """With no time that the panels share, a rate that changes is given as its range."""
        rates = tuple(rate_text(setup, time, playback) for setup in self.setups)
        if (key := (variables, rates)) not in self._facts:
            panels = zip(self.setups, variables, rates, strict=True)
            each = [parameters(setup, *varying, rate) for setup, varying, rate in panels]
            shared = each[0] if len(set(each)) == 1 else ()
            own = [() if shared else facts for facts in each]
            lines = zip(self.remarks, own, strict=True)
            self._facts.clear()
            self._facts[key] = (
                shared,
                tuple(BETWEEN.join(filter(None, (remark, *facts))) for remark, facts in lines),
            )
        return self._facts[key]

    def contents(
        self,
        traces: Sequence[Trace],
        times: Sequence[float],
        look: Look,
        size: tuple[int, int],
        *,
        notices: bool,
    ) -> Contents:
        """What to keep room for: all that this look, or any that it is steadied with, shows."""
        looks = [replace(each, playback=look.playback) for each in look.steadied_with] or [look]
        family = [Composition.of(traces, each) for each in look.steadied_with] or [self]
        count, u = len(traces), unit_for(size) * look.text_scale
        strides = tuple((Detail.of(setup, count).target_stride, None) for setup in self.setups)
        facts, notes = self.facts(strides)
        layers = frozenset().union(*(each.layers for each in family))
        if not self.is_driven:
            layers -= {"counters"} if self.has_leaders else {"chart"}
        legends = (legend.widths(legend.entries(traces, times, each), u) for each in looks)
        return Contents(
            count,
            layers,
            max(legends, key=sum),
            fact_widths(facts, u),
            max(panel_aspect(setup.scenario) for setup in self.setups),
            notices,
            clock_width(self.setups[0], u),
            titles=tuple(dict.fromkeys(each.title for each in family)),
            texts=tuple(dict.fromkeys(each.text for each in looks if each.text)),
            named=any(each.is_named for each in family),
            noted=any(notes) or ("counters" in layers and any(len(t.tracks) > 1 for t in traces)),
            needs_chart=self.has_leaders or any(each.asks_for("chart") for each in looks),
            bare=look.bare,
            featured=look.featured,
            text_scale=look.text_scale,
        )

    def trimmed(self, layout: Layout) -> Layout:
        """Without the places that are only kept for another look."""
        on = self.layers.__contains__
        panels = [
            panel._replace(
                step=panel.step if on("caption") else None,
                score=panel.score if on("counters") else None,
                inset=panel.inset if on("inset") else None,
            )
            for panel in layout.panels
        ]
        return replace(
            layout,
            panels=panels,
            clock=layout.clock if on("counters") and self.look.place is None else None,
            chart=layout.chart if on("chart") else None,
        )
