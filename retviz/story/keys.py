"""The keys of a story, where each may stand, and the check of one value."""

import re
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path
from typing import Any

from retviz.api.scenes import preset_named
from retviz.errors import InputError
from retviz.files.toml import nearest_spelling
from retviz.files.video import check_frame_size, checked_fps
from retviz.limits import MAX_NOTES, MAX_SHOT_TEXT
from retviz.plugins.loading import FILE_SPEC, installed_policies
from retviz.plugins.locating import located, policy_in
from retviz.render.canvas.sizes import SIZES, frame_size
from retviz.render.canvas.theme import THEMES
from retviz.render.look import LAYERS
from retviz.render.look import OPTIONS as LOOK_OPTIONS
from retviz.story.easing import Eased
from retviz.world.checks import checked, positive
from retviz.world.kinds import File
from retviz.world.options import OPTIONS, keyword_value
from retviz.world.presets import PRESETS

OF_PANEL = ("preset", *OPTIONS, "policy", "replay", "start", "name")
OF_SHOT = tuple(dict.fromkeys([*LOOK_OPTIONS, "notes", "seconds", "loop", "place", *OF_PANEL]))
OF_STORY = ("size", "fps", *OF_SHOT)

_EASED = ("zoom", "playback", "speed")
_CHOICES: dict[str, Iterable[str]] = {
    "preset": PRESETS,
    "theme": THEMES,
    "size": SIZES,
    "hide": LAYERS,
    "show": LAYERS,
}
_CONTROLS = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\ufffe\uffff]")  # XML cannot hold them.


def value_of(key: str, raw: Any, folder: Path) -> Any:
    """Checked as far as it can be alone. One that may ease is always an `Eased`, or two."""
    try:
        if key == "place":
            return tuple(map(Eased, *(_point(end) for end in _ends(raw))))
        if key in _EASED:
            return Eased(*(_plain(key, end, folder) for end in _ends(raw)))
        if isinstance(raw, dict) and raw.keys() & {"from", "to"}:
            raise InputError(f"Only {', '.join(_EASED)} and place take {{ from, to }}.")
        return _plain(key, raw, folder)
    except InputError as error:
        raise InputError(f"{error}{_suggestion(key, raw)}") from None


def _plain(key: str, raw: Any, folder: Path) -> Any:
    if key == "replay" or (isinstance(OPTIONS.get(key), File) and isinstance(raw, str)):
        return Path(located(_text("path", raw), folder))
    if key in OPTIONS:
        return keyword_value(key, raw, folder)
    if key == "policy":
        return _policies(raw, folder)
    if key in _CHECKS:
        return _CHECKS[key](raw)
    if isinstance(raw, dict):
        raise InputError("It takes no table.")
    return LOOK_OPTIONS[key].metadata["check"](raw)


def _ends(raw: Any) -> tuple[Any, Any]:
    if not isinstance(raw, dict):
        return raw, raw
    if raw.keys() != {"from", "to"}:
        raise InputError(f"To ease it, write {{ from = …, to = … }}, not {{ {', '.join(raw)} }}.")
    return raw["from"], raw["to"]


def _point(raw: Any) -> list[float]:
    if not (isinstance(raw, list) and len(raw) == 2):
        raise InputError("A place is two numbers, such as [0.5, 0].")
    return [checked("place", part, "two numbers", lambda _number: True) for part in raw]


def _text(name: str, raw: Any, longest: int = 4096) -> str:
    if not isinstance(raw, str):
        raise InputError(f"The {name} must be a text in quotes, not {raw!r:.60}.")
    if len(raw) > longest:
        raise InputError(f"It has {len(raw):,} characters and the limit is {longest:,}.")
    return _CONTROLS.sub(" ", raw).strip()


def _policies(raw: Any, folder: Path) -> tuple[tuple[str, str], ...]:
    """Each as it was written, and with its file found from the story's folder."""
    written = [_text("policy", one) for one in (raw if isinstance(raw, list) else [raw])]
    found = [policy_in(spec, folder) for spec in written]
    for spec in found:
        name = spec.partition(",")[0].strip()
        if not (FILE_SPEC.fullmatch(spec) or ":" in name or name in installed_policies()):
            raise InputError(
                f"There is no policy {name!r}: use {', '.join(sorted(installed_policies()))}, "
                "file.py:Class, or [] for no vehicle."
            )
    return tuple(zip(written, found, strict=True))


def _preset(raw: Any) -> str:
    preset_named(name := _text("preset", raw))
    return name


def _size(raw: Any) -> tuple[int, int]:
    check_frame_size(size := frame_size(raw))
    return size


def _switch(raw: Any) -> bool:
    if raw not in (True, False):
        raise InputError(f"It must be true or false, with no quotes, not {raw!r:.60}.")
    return bool(raw)


def _playback(raw: Any) -> float:
    allowed = "0, or from 1e-6 to 1e6"
    return checked("playback speed", raw, allowed, lambda pace: not pace or 1e-6 <= pace <= 1e6)


_CHECKS: dict[str, Callable[[Any], Any]] = {
    "preset": _preset,
    "size": _size,
    "fps": checked_fps,
    "playback": _playback,
    "seconds": partial(positive, "length in seconds"),
    "start": lambda raw: checked("start time", raw, "0 or more", lambda time: time >= 0),
    **dict.fromkeys(("loop", "follow", "bare"), _switch),
    "title": partial(_text, "title", longest=MAX_SHOT_TEXT),
    "text": partial(_text, "text", longest=MAX_SHOT_TEXT),
    "notes": partial(_text, "notes", longest=MAX_NOTES),
}


def _suggestion(key: str, raw: Any) -> str:
    """For a value that is chosen from some words."""
    listed = installed_policies() if key == "policy" else _CHOICES.get(key)
    choices = listed or getattr(OPTIONS.get(key), "choices", ())
    texts = [one for one in (raw if isinstance(raw, list) else [raw]) if isinstance(one, str)]
    for word in (word.strip() for text in texts for word in text.split(",")):
        if word not in choices and (meant := nearest_spelling(word, choices)):
            return f" Did you mean {meant!r}?"
    return ""
