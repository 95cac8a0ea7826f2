"""The flags that choose how a scene looks, in the window or in a recording."""

from dataclasses import dataclass
from typing import Annotated

import typer

from retviz.cli.flags import flag, one_of
from retviz.render.options import LAYERS


@dataclass(frozen=True)
class LookFlags:
    theme: Annotated[str, flag("NAME", "dark (default) or light.")] = "dark"
    title: Annotated[str | None, flag("TEXT", "The heading.", "--title")] = None
    hide: Annotated[
        list[str] | None, flag("LAYERS", f"Leave out any of {', '.join(LAYERS)}. Comma-separated.")
    ] = None
    show: Annotated[list[str] | None, flag("LAYERS", "Show only these layers.")] = None
    playback: Annotated[float, flag("NUMBER", "Playback speed. Default 1.")] = 1.0
    zoom: Annotated[float | None, flag("N", "Magnify the field N times.")] = None
    follow: Annotated[bool, typer.Option("--follow", help="Zoom in and follow the vehicle.")] = (
        False
    )

    def shown(self) -> list[str]:
        return _layers(self.show)

    def hidden(self, by_default: tuple[str, ...] = ()) -> list[str]:
        shown = self.shown()
        unasked = [layer for layer in LAYERS if layer not in shown] if self.show else by_default
        return [*unasked, *_layers(self.hide)]


def _layers(lists: list[str] | None) -> list[str]:
    names = (name.strip().lower() for text in lists or () for name in text.split(","))
    return [one_of("layer", name, LAYERS) for name in names if name]
