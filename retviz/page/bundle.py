"""Joins the page's JavaScript modules into one script, since a page fetches nothing."""

import posixpath
import re
from functools import cache
from pathlib import Path

_FOLDER = Path(__file__).with_name("script")
_IMPORT = re.compile(r'^import (\{[^}]*\}) from "([./\w]+)\.js";$', re.M)
_EXPORT = re.compile(r"^export ((?:async )?(?:function|class|const) (\w+))", re.M)
_COMMENT = re.compile(r"^[ ]*(?:/\*\*.*?\*/|//[^\n]*)\n", re.M | re.S)


@cache
def script() -> str:
    """`main.js` after all that it imports, each module in a scope of its own."""
    modules: dict[str, str] = {}

    def add(name: str) -> None:
        source = _COMMENT.sub("", (_FOLDER / f"{name}.js").read_text(encoding="utf-8"))

        def link(found: re.Match[str]) -> str:
            needed = posixpath.normpath(posixpath.join(name, "..", found[2]))
            if needed not in modules:
                add(needed)
            return f'const {found[1]} = modules["{needed}"];'

        names = ", ".join(exported for _, exported in _EXPORT.findall(source))
        body = _EXPORT.sub(r"\1", _IMPORT.sub(link, source))
        modules[name] = f'modules["{name}"] = (() => {{\n{body}return {{ {names} }};\n}})();\n'

    add("main")
    whole = "".join(['"use strict";\nconst modules = {};\n', *modules.values()])
    return whole.encode("ascii", "backslashreplace").decode()
