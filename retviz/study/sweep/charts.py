"""Draws one panel of a sweep's plot: dots, curves or a heat map."""

import math
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Rectangle
from matplotlib.ticker import PercentFormatter

from retviz.study import style
from retviz.study.sweep.estimates import NO_ESTIMATE, Estimate, PointSummary
from retviz.study.sweep.grid import Sweep
from retviz.study.sweep.panels import Panel
from retviz.study.sweep.report import axis_values, shortest, yardstick
from retviz.study.sweep.values import option_text
from retviz.world.options import OPTIONS

_BOUND_LINES = (style.UPPER_BOUND, style.UPPER_BOUND | {"color": style.GREY, "linestyle": ":"})
_RING: dict[str, Any] = {"marker": "o", "ms": 15, "mfc": "none", "mec": style.INK, "ls": "none"}
_BEST = "best setting: retest it on fresh seeds"
_MOST_TICKS, _MOST_NUMBERED = 13, (7, 12)


@dataclass
class Charts:
    """Draws capture fractions or, with `of_shares`, shares of the best route."""

    sweep: Sweep
    points: Sequence[PointSummary]
    looks: dict[str, dict[str, Any]]
    of_shares: bool
    series: dict[str, Any] = field(default_factory=dict)
    """What the legend should show of policies, by label."""
    keys: dict[str, Any] = field(default_factory=dict)
    """And of anything else."""

    def draw(self, axes: Axes, panel: Panel) -> None:
        points = [self.points[number] for number in panel.points]
        axes.set_title(style.literal(textwrap.fill(panel.title, 34)))
        if len(panel.along) == 2:
            self._draw_heat_map(axes, panel, points[0])
        elif not panel.along:
            self._draw_dots(axes, points[0])
        else:
            if panel.settings:
                self._draw_against_option(axes, panel, points[0])
            else:
                self._draw_against_axis(axes, panel.along[0], points)
            axes.set_ylabel(self._measure(points, axes.yaxis))

    def _draw_dots(self, axes: Axes, point: PointSummary) -> None:
        specs = list(point.means)
        for place, spec in enumerate(specs):
            found = self._estimate(point, spec)
            mean, ends = np.array([found.mean], float), np.array(found.ci95 or (np.nan,) * 2)
            look = self._look(spec, linestyle="none", elinewidth=1.3)
            axes.errorbar(mean, place, xerr=np.abs(ends - mean)[:, None], **look)
        if (bound := point.bound_name or "") in self._bounds:
            self.keys[bound] = axes.axvline(point.upper_bound or 0, **self._bounds[bound])
        names = [style.literal(textwrap.fill(self._name(spec), 30)) for spec in specs]
        axes.set_yticks(range(len(specs)), names)
        axes.set(ylim=(len(specs) - 0.4, -0.6), xlabel=self._measure([point], axes.xaxis))
        axes.set_xlim(0, 1.05 * axes.get_xlim()[1])

    def _draw_against_axis(self, axes: Axes, name: str, points: list[PointSummary]) -> None:
        points = sorted(points, key=lambda point: axis_values(point.setup)[name])
        x = [axis_values(point.setup)[name] for point in points]
        means = []
        for spec in points[0].means:
            found = [self._estimate(point, spec) for point in points]
            means += [each.mean for each in found if each.mean is not None]
            self.series[self._name(spec)] = style.draw_means(axes, x, found, **self.looks[spec])
            for place, point, each in zip(x, points, found, strict=True):
                if spec in point.best:
                    (self.keys[_BEST],) = axes.plot(place, np.array(each.mean, float), **_RING)
                if self.of_shares and not point.proved and any(p.proved for p in points):
                    hollow = self._look(spec, mfc="white", linestyle="none", zorder=3)
                    axes.plot(place, np.array(each.mean, float), **hollow)
                    key = axes.plot([], [], "o", color=style.GREY, mfc="white")[0]
                    self.keys[f"share of {yardstick(proved=False)}"] = key
        axes.set_xlabel(style.AXIS_LABELS.get(name) or OPTIONS[name].label.capitalize())
        _space_out(axes, x)
        if self.of_shares:
            axes.set_ylim(0, 1.04)
            return
        for bound, line in self._bounds.items():
            upper = [each.upper_bound if each.bound_name == bound else math.nan for each in points]
            if count := sum(each.bound_name == bound for each in points):
                marker = "_" * (count == 1)  # A line through a single point would be invisible.
                (self.keys[bound],) = axes.plot(x, np.array(upper), marker=marker, ms=14, **line)
        if means and 0 < 100 * min(means) < max(means):
            axes.set_yscale("log")
        else:
            # A bound far above the means may leave the panel, so that it does not flatten them.
            lowest = min((point.upper_bound for point in points if point.upper_bound), default=0)
            room = max(2 * max(means, default=0), 1.2 * lowest) or 1
            axes.set_ylim(0, min(room, axes.get_ylim()[1]))

    def _draw_against_option(self, axes: Axes, panel: Panel, point: PointSummary) -> None:
        """The scale fits the means, since it is their differences that matter here."""
        (option,) = panel.along
        values = self._values(panel, option)
        are_numbers = _are_numbers(values)
        places = {value: value if are_numbers else n for n, value in enumerate(values)}
        curves: dict[str, dict[float, str]] = {}
        for spec in panel.settings:
            family, setting = self.sweep.variant(spec)
            curves.setdefault(family, {})[places[setting[option]]] = spec
        for family, specs in curves.items():
            x = sorted(specs)
            found = [self._estimate(point, specs[place]) for place in x]
            label = self._name(specs[x[0]], family)
            self.series[label] = style.draw_means(axes, x, found, **self.looks[family])
            for place, each in zip(x, found, strict=True):
                if specs[place] in point.best:
                    (self.keys[_BEST],) = axes.plot(place, np.array(each.mean, float), **_RING)
        across = axes.get_yaxis_transform()
        for spec, level in self._baselines(point).items():
            look = self._look(spec, linewidth=1.3, transform=across, clip_on=False)
            (self.series[self._name(spec)],) = axes.plot([0, 1], np.full(2, level.mean), **look)
            if level.ci95:
                axes.axhspan(*level.ci95, color=look["color"], alpha=0.13, linewidth=0)
        axes.set_xlabel(style.literal(option))
        axes.margins(0.09, 0.1)
        if are_numbers:
            _space_out(axes, values)
        else:
            _label_ticks(axes.xaxis, values)

    def _draw_heat_map(self, axes: Axes, panel: Panel, point: PointSummary) -> None:
        across, up = (self._values(panel, option) for option in panel.along)
        means, figure = np.full((len(up), len(across)), np.nan), axes.figure
        for spec in panel.settings:
            x, y = (self.sweep.variant(spec).setting[option] for option in panel.along)
            column, row = across.index(x), up.index(y)
            means[row, column] = self._estimate(point, spec).mean
            if spec in point.best:
                frame: dict[str, Any] = {"ec": style.VERMILION, "lw": 3, "clip_on": False}
                box = Rectangle((column - 0.5, row - 0.5), 1, 1, fill=False, zorder=4, **frame)
                self.keys[_BEST] = axes.add_patch(box)
        axes.grid(False)
        edges = (np.arange(len(values) + 1) - 0.5 for values in (across, up))
        mesh = axes.pcolormesh(*edges, means, cmap="viridis")
        bar = figure.colorbar(mesh, ax=axes)
        bar.set_label(self._measure([point], bar.ax.yaxis))
        if len(across) <= _MOST_NUMBERED[0] and len(up) <= _MOST_NUMBERED[1]:
            for (row, column), mean in np.ndenumerate(means):
                ink = style.INK if np.asarray(mesh.norm(mean)) > 0.55 else "white"
                text = self._number(mean) if np.isfinite(mean) else ""
                axes.text(column, row, text, color=ink, size=9, ha="center", va="center")
        _label_ticks(axes.xaxis, across)
        _label_ticks(axes.yaxis, up)
        axes.set(xlabel=style.literal(panel.along[0]), ylabel=style.literal(panel.along[1]))
        others = self._baselines(point).items()
        lines = (f"{self._name(spec)}: {self._number(each.mean or 0)}" for spec, each in others)
        text = style.literal("\n".join(textwrap.fill(line, 44) for line in lines))
        below: dict[str, Any] = {"xycoords": axes.xaxis.label, "textcoords": "offset points"}
        axes.annotate(text, (0.5, 0), (0, -5), ha="center", va="top", size=10.5, **below)

    def _look(self, name: str, **changes: Any) -> dict[str, Any]:
        return self.looks[name] | changes

    def _estimate(self, point: PointSummary, spec: str) -> Estimate:
        return (point.shares if self.of_shares else point.means).get(spec, NO_ESTIMATE)

    def _baselines(self, point: PointSummary) -> dict[str, Estimate]:
        """The policies with one setting. The best route's own share would only flatten the rest."""
        found = {spec: self._estimate(point, spec) for spec in point.means}
        return {
            spec: each
            for spec, each in found.items()
            if spec not in self.sweep.rival_settings and each.mean is not None
            if not (self.of_shares and spec in point.optimal and each.mean == 1)
        }

    def _values(self, panel: Panel, option: str) -> list[Any]:
        values = [*dict.fromkeys(self.sweep.variant(s).setting[option] for s in panel.settings)]
        return sorted(values) if _are_numbers(values) else values

    def _name(self, spec: str, shown: str | None = None) -> str:
        foresees = any(spec in point.optimal for point in self.points)
        return (shown or spec) + " (knows the future)" * foresees

    @cached_property
    def _bounds(self) -> dict[str, dict[str, Any]]:
        """The line of each, by name. None is drawn beside a policy that knows the future."""
        if any(point.optimal for point in self.points):
            return {}
        names = dict.fromkeys(point.bound_name for point in self.points if point.bound_name)
        return dict(zip(names, _BOUND_LINES, strict=False))

    def _measure(self, points: Sequence[PointSummary], axis: Any) -> str:
        """The label of the axis that shows it, whose numbers are set to match."""
        if not self.of_shares:
            return style.FRACTION_LABEL
        axis.set_major_formatter(PercentFormatter(1))
        return f"Share of {yardstick(any(point.proved for point in points))}"

    def _number(self, mean: float) -> str:
        return f"{mean:.1%}" if self.of_shares else f"{mean:#.3g}"


def _are_numbers(values: Sequence[Any]) -> bool:
    return all(type(value) in (int, float) for value in values)


def _space_out(axes: Axes, ordered: Sequence[float]) -> None:
    if ordered[0] > 0 and ordered[-1] >= 100 * ordered[0]:
        axes.set_xscale("log")
    elif all(type(value) is int for value in ordered):
        axes.locator_params("x", integer=True)


def _label_ticks(axis: Any, values: Sequence[Any]) -> None:
    places = range(0, len(values), math.ceil(len(values) / _MOST_TICKS))
    texts = [shortest(v, 4) if type(v) is float else option_text(v) for v in values]
    labels = [style.literal(texts[place]) for place in places]
    is_crowded = axis.axis_name == "x" and len(labels) * (1 + max(map(len, labels))) > 36
    axis.set_ticks(places, labels, **({"rotation": 40, "ha": "right"} if is_crowded else {}))
