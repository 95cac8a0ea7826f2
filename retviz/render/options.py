"""Moved."""

from retviz.render.canvas.sizes import SIZES

__all__ = ["SIZES"]
