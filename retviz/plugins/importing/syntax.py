"""What a module imports and defines, read from its source without running it."""

import ast
from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache
from typing import NamedTuple

from retviz.temporary import ignored_warnings


class Import(NamedTuple):
    module: str
    level: int = 0
    """The number of leading dots."""
    names: frozenset[str] = frozenset()
    """What is taken from it, in the statement or as attributes later."""


@lru_cache(maxsize=256)
def imports_in(source: bytes) -> tuple[Import, ...]:
    """Every import statement, those inside functions too."""
    nodes = list(ast.walk(_parsed(source)))
    chains = {chain for node in nodes if (chain := _chain(node))}
    found = []
    for node in nodes:
        if isinstance(node, ast.ImportFrom):
            names = frozenset(alias.name for alias in node.names)
            found.append(Import(node.module or "", node.level, names))
        elif isinstance(node, ast.Import):
            for alias in node.names:
                bound = alias.asname or alias.name
                split = (chain.rpartition(".") for chain in chains)
                used = frozenset(name for owner, _, name in split if owner == bound)
                found.append(Import(alias.name, 0, used))
    return tuple(found)


def names_defined(source: bytes, module: str) -> set[str]:
    """The names that a module binds, but for those it takes from a namesake."""
    return set(_bound(_parsed(source), module))


def _parsed(source: bytes) -> ast.Module:
    with suppress(SyntaxError, ValueError), ignored_warnings():
        return ast.parse(source)
    return ast.Module([], [])  # Running it will give the error.


def _chain(node: ast.AST) -> str | None:
    """`a.b.c`, if that is what the node is."""
    if isinstance(node, ast.Attribute) and (owner := _chain(node.value)):
        return f"{owner}.{node.attr}"
    return node.id if isinstance(node, ast.Name) else None


def _bound(node: ast.AST, module: str) -> Iterator[str]:
    if isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef | ast.ClassDef):
        yield node.name
    elif isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
        yield node.id
    elif isinstance(node, ast.ImportFrom):
        if node.level or node.module != module:
            yield from (alias.asname or alias.name for alias in node.names)
    else:
        for child in ast.iter_child_nodes(node):
            yield from _bound(child, module)
