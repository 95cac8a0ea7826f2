"""The sizes that a picture can be asked for in."""

import re

from retviz.errors import InputError

SIZES = {"720p": (1280, 720), "1080p": (1920, 1080), "4k": (3840, 2160), "square": (1080, 1080)}


def frame_size(size: str | tuple[int, int]) -> tuple[int, int]:
    """Pixels, from a name in SIZES, a WxH text or a pair."""
    given = getattr(size, "tolist", lambda: size)()  # It may be an array or a pandas series.
    parts = given if isinstance(given, tuple | list) else [given]
    text = "x".join(str(part).removesuffix(".0") for part in parts).strip().lower()
    if match := re.fullmatch(r"(\d{1,9}) ?[x×] ?(\d{1,9})", text):
        return int(match[1]), int(match[2])
    if text not in SIZES:
        raise InputError(
            f"The size must be 720p, 1080p, 4K, square or WxH such as 1600x900, not {size!r}."
        )
    return SIZES[text]
