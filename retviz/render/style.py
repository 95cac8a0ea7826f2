"""Moved."""

from retviz.render.look import Look as Style

__all__ = ["Style"]
