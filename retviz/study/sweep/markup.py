"""Writes a table as LaTeX or Markdown. Whatever a cell holds stays text."""

import re
import textwrap
import unicodedata
from collections.abc import Callable
from typing import NamedTuple

_NARROWEST_NOTE = 60
_LATEX = {
    **{letter: f"\\{letter}" for letter in "#$%&_{}"},
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r"\texttt{\char34}",
    "`": r"\textasciigrave{}",
    "[": "{[}",  # After the end of a row, these two would be read as part of it.
    "*": "{*}",
    "±": r"$\pm$",
    "≥": r"$\geq$",
    "†": r"$^\dagger$",
    "‡": r"$^\ddagger$",
    "§": r"$^\S$",
    **{
        letter: "$\\" + unicodedata.name(letter).split()[-1].lower().replace("md", "mbd") + "$"
        for letter in "αβγδεζηθικλμνξπρστυφχψω"
    },
    **{
        letter: "$\\" + unicodedata.name(letter).split()[-1].title().replace("md", "mbd") + "$"
        for letter in "ΓΔΘΛΞΠΣΦΨΩ"
    },
}


class Cell(NamedTuple):
    text: str
    mark: str = ""
    """Refers to a note."""
    is_bold: bool = False
    is_symbol: bool = False
    """A single letter is then set as mathematics."""


class Layout(NamedTuple):
    header: list[Cell]
    groups: list[list[list[Cell]]]
    """Rows, with a rule between one group and the next."""
    words: int | None
    """The column that is aligned to the left, if any."""
    notes: list[str]

    @property
    def width(self) -> int:
        """In letters, roughly."""
        columns = zip(self.header, *(row for group in self.groups for row in group), strict=True)
        return sum(2 + max(len(cell.text) for cell in column) for column in columns)


class Markup(NamedTuple):
    write: Callable[[Layout], str]
    comment: str


def _latex(layout: Layout) -> str:
    def row(cells: list[Cell]) -> str:
        return " & ".join(map(_latex_cell, cells)) + r" \\"

    count = len(layout.header)
    aligned = "".join("l" if column == layout.words else "r" for column in range(count))
    lines = [r"% Needs \usepackage{booktabs}.", rf"\begin{{tabular}}{{{aligned}}}", r"\toprule"]
    lines.append(row(layout.header))
    for group in layout.groups:
        lines += [r"\midrule", *map(row, group)]
    lines.append(r"\bottomrule")
    for note in layout.notes:
        for line in textwrap.wrap(note, max(layout.width, _NARROWEST_NOTE)):
            lines.append(rf"\multicolumn{{{count}}}{{l}}{{\footnotesize {_latex_text(line)}}} \\")
    return "\n".join([*lines, r"\end{tabular}", ""])


def _latex_cell(cell: Cell) -> str:
    text = _latex_text(cell.text)
    if cell.is_symbol and len(text) == 1:
        text = f"${text}$"
    text = rf"\textbf{{{text}}}" if cell.is_bold else text
    # A mark hangs in the margin, so that the digits of a column stay in line.
    return text + (rf"\rlap{{{_latex_text(cell.mark)}}}" if cell.mark else "")


def _latex_text(text: str) -> str:
    escaped = "".join(_LATEX.get(letter, letter) for letter in text)
    return re.sub(r"([-,'])(?=\1)", r"\1{}", escaped)  # A pair would join into another sign.


def _markdown(layout: Layout) -> str:
    def row(cells: list[Cell]) -> str:
        texts = (("**{}**" if c.is_bold else "{}").format(_plain(c.text)) + c.mark for c in cells)
        return f"| {' | '.join(texts)} |"

    rules = (":--" if column == layout.words else "--:" for column in range(len(layout.header)))
    lines = ["", row(layout.header), f"|{'|'.join(rules)}|"]
    lines += [row(cells) for group in layout.groups for cells in group]
    return "\n".join([*lines, "", " ".join(map(_plain, layout.notes)), ""])


def _plain(text: str) -> str:
    entities = text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
    return re.sub(r"[\\`*_\[\]|$~]", r"\\\g<0>", entities)


MARKUPS = {".tex": Markup(_latex, "% {}"), ".md": Markup(_markdown, "<!-- {} -->")}
