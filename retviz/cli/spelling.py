"""Spelling out the symbols that an output's encoding lacks, such as λ in a Windows code page."""

import codecs
import io
import unicodedata
from typing import TextIO

_HANDLER = "retviz.spell"
_SIGNS = {
    **dict.fromkeys("−–—", "-"),
    **dict.fromkeys("‘’", "'"),
    **dict.fromkeys("“”", '"'),
    **{"≤": "<=", "≥": ">=", "≈": "~", "≠": "!=", "±": "+/-", "×": "x", "·": "*", "÷": "/"},
    **{"√": "sqrt", "∞": "infinity", "°": " deg", "²": "^2", "³": "^3", "½": "1/2", "‖": "|"},
    **{"→": "->", "←": "<-", "…": "...", "§": "section "},
}


def spell_out_on(stream: TextIO) -> None:
    codecs.register_error(_HANDLER, _respell)
    if isinstance(stream, io.TextIOWrapper):
        stream.reconfigure(errors=_HANDLER)


def as_printed(text: str, stream: TextIO) -> str:
    """What `stream` will show for `text`, for measuring its width."""
    if getattr(stream, "errors", None) != _HANDLER:
        return text
    return text.encode(stream.encoding, _HANDLER).decode(stream.encoding)


def _respell(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    text, at = error.object, error.start
    symbol = text[at]
    if name := _greek_name(symbol):  # A space keeps the product λD from reading as one word.
        before = " " if text[:at][-1:].isalpha() and text[at - 1].isascii() else ""
        return f"{before}{name}{' ' if text[at + 1 : at + 2].isalnum() else ''}", at + 1
    unaccented = unicodedata.normalize("NFKD", symbol).encode("ascii", "ignore").decode()
    return _SIGNS.get(symbol) or unaccented or ascii(symbol)[1:-1], at + 1


def _greek_name(symbol: str) -> str | None:
    match unicodedata.name(symbol, "").replace("LAMDA", "LAMBDA").split():
        case ["GREEK", case, "LETTER", name]:
            return name.capitalize() if case == "CAPITAL" else name.lower()
    return None
