"""The flags that choose how a scene looks, one for each option of `Look`."""

from collections.abc import Iterable
from dataclasses import Field, make_dataclass
from typing import Annotated, Any

from retviz.cli.flags import flag
from retviz.render.look import EXTRA_LAYERS, KEPT_LAYERS, LAYERS, OPTIONS


def _as_flag(option: Field[Any]) -> tuple[str, Any, Any]:
    """An option that is a list becomes a flag that may be repeated."""
    kind, default = option.type, option.default
    if kind == Iterable[str]:
        kind, default = list[str] | None, None
    elif option.name == "theme":  # Left out, it may follow the background.
        kind, default = str | None, None
    name, about = f"--{option.name.replace('_', '-')}", option.metadata
    return option.name, Annotated[kind, flag(about["metavar"], about["help"], name)], default


_Flags: Any = make_dataclass("_Flags", map(_as_flag, OPTIONS.values()), frozen=True)


class LookFlags(_Flags):
    def keywords(self, hidden: Iterable[str] = ()) -> Any:
        """As the library takes them. The `hidden` layers are left out unless --show is given."""
        named = set(",".join(self.show or ()).lower().replace(",", " ").split())
        if named - EXTRA_LAYERS:
            hidden = ()
        elif self.show and not named:  # That shows none, where the library's empty list shows all.
            hidden = [layer for layer in LAYERS if layer not in KEPT_LAYERS]
        return vars(self) | {"hide": [*hidden, *(self.hide or ())]}
