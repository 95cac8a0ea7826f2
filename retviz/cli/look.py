"""The flags that choose how a scene looks, one for each option of `Look`."""

from collections.abc import Iterable
from dataclasses import Field, make_dataclass
from typing import Annotated, Any

from retviz.cli.flags import flag
from retviz.render.look import LAYERS, OPTIONS


def _as_flag(option: Field[Any]) -> tuple[str, Any, Any]:
    """An option that is a list becomes a flag that may be repeated."""
    kind, default = option.type, option.default
    if kind == Iterable[str]:
        kind, default = list[str] | None, None
    name, about = f"--{option.name.replace('_', '-')}", option.metadata
    return option.name, Annotated[kind, flag(about["metavar"], about["help"], name)], default


_Flags: Any = make_dataclass("_Flags", map(_as_flag, OPTIONS.values()), frozen=True)


class LookFlags(_Flags):
    def keywords(self, hidden: Iterable[str] = ()) -> Any:
        """As the library takes them. The `hidden` layers are left out unless --show is given."""
        if self.show:  # Naming no layer shows none, where the library's empty list shows all.
            hidden = () if "".join(self.show).strip(", ") else LAYERS
        return vars(self) | {"hide": [*hidden, *(self.hide or ())]}
