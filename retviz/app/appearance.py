"""How the window looks at the moment, as opposed to what it runs."""

from dataclasses import dataclass, replace

from retviz.render.style import THEMES, Style


@dataclass
class Appearance:
    style: Style
    presenting: bool = False
    popup: str | None = None
    """The one menu or card that is open, by its action's label."""

    def toggle_theme(self) -> None:
        other = next(theme for theme in THEMES.values() if theme != self.style.theme)
        self.style = replace(self.style, theme=other)

    def toggle_layer(self, layer: str) -> None:
        self.style = replace(self.style, layers=self.style.layers ^ {layer})

    def toggle_presenting(self) -> None:
        self.presenting, self.popup = not self.presenting, None

    def toggle_popup(self, name: str) -> None:
        self.popup = None if self.popup == name else name

    def close_popup(self) -> None:
        self.popup = None
