"""Reading a TOML file that a person typed, and pointing at their slips."""

import re
import tomllib
from collections.abc import Iterable
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from retviz.errors import InputError
from retviz.files.text import read_text
from retviz.limits import MAX_TOML_BYTES

_POSITION = re.compile(r"(.*) \(at (?:line (\d+), column (\d+)|end of document)\)", re.S)
_LONGEST_QUOTE = 60
_ADVICE = (
    (r"^[^\"']*[\xa0\u2000-\u200b]", "Type its spaces again: one is not an ordinary space."),
    (r"[=\[,]\s*[“”„‘’]|[“”’]\s*$", 'Use straight quotes, ".'),
    (r'"[^"]*\\', "Put a text that has backslashes in single quotes, as in 'runs\\a.retviz'."),
    (r"=\s*(True|False|TRUE|FALSE|yes|no)\b", "Write true or false."),
    (r"=\s*-?(\d+,\d|\.\d|\d+\.(?!\d))", "Write a number with digits round a point, as in 0.5."),
    (r"^\s*\[[^\[]", "A heading that repeats has two brackets on each side."),
    (r"^\s*[\w-]+\s*:", "Put = between a key and its value."),
    (r"\{[^}]*$", "Keep what is between { and } on one line."),
    (r"=\s*(?!true|false)([^\W\d]|\d+[a-df-zA-Z])[^\"']*$", "Put a text in quotes."),
)
"""A pattern in the line that could not be read, and what to do about it."""


def read_toml(path: Path) -> dict[str, Any]:
    """In any encoding that Notepad saves."""
    text = read_text(path, MAX_TOML_BYTES, form="plain text")
    try:
        return tomllib.loads(text + "\n")  # Or a slip in the last line would have no place.
    except tomllib.TOMLDecodeError as error:
        raise InputError(_explained(path, text, str(error))) from None
    except (RecursionError, ValueError):
        raise InputError(f"{path} has lists nested too deeply, or a number too long.") from None


def nearest_spelling(word: str, known: Iterable[str]) -> str | None:
    """The known word that was probably meant, if any is close."""
    plain = word[:_LONGEST_QUOTE].strip(" -").lower().replace("-", "_")
    words = list(known)
    reordered = [other for other in words if sorted(other) == sorted(plain)]
    return next(iter(get_close_matches(plain, reordered or words, 1, 0.6 * (not reordered))), None)


def unknown_key(key: str, known: Iterable[str]) -> str:
    """The sentence that refuses it."""
    keys = list(known)
    meant = nearest_spelling(key, keys)
    advice = f"did you mean {meant!r}?" if meant else f"use {', '.join(keys)}."
    return f"There is no key {key[:_LONGEST_QUOTE]!r}: {advice}"


def _explained(path: Path, text: str, message: str) -> str:
    found = _POSITION.fullmatch(message)
    if found is None or found[2] is None:
        cause = found[1] if found else message
        return f"{path} ends too soon ({cause[:200]}): close its last quote or bracket."
    cause, line = found[1][:200], text.split("\n")[int(found[2]) - 1][:1000]
    advice = next((words for pattern, words in _ADVICE if re.search(pattern, line)), "")
    if cause == "Cannot overwrite a value" and not line.lstrip().startswith("["):
        cause, advice = "This key is given twice", ""
    quoted = "".join(c if c.isprintable() else "?" for c in line.strip()[:_LONGEST_QUOTE])
    return f"{path}, line {found[2]}, column {found[3]}: {cause}, in `{quoted}`. {advice}".rstrip()
