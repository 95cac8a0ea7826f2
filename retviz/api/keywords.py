"""Listing the keywords that a function passes on, for `help` and a notebook's completion."""

from collections.abc import Callable
from inspect import signature
from typing import Any, TypeVar

Function = TypeVar("Function", bound=Callable[..., Any])


def with_keywords_of(target: Callable[..., Any]) -> Callable[[Function], Function]:
    """In the function's signature, the keyword-only parameters of `target` replace its `**`."""

    def decorate(function: Function) -> Function:
        own = signature(function)
        kept = [p for p in own.parameters.values() if p.kind != p.VAR_KEYWORD]
        added = [p for p in signature(target).parameters.values() if p.kind == p.KEYWORD_ONLY]
        function.__signature__ = own.replace(parameters=kept + added)  # type: ignore[attr-defined]
        return function

    return decorate
