"""Making an SVG from matplotlib safe to put in a web page beside others."""

import hashlib
import re

_TAG = re.compile(rb"<[a-zA-Z][^>]*>")  # Matplotlib escapes these brackets in any text.
_ID = re.compile(rb'(?: id="| xlink:href="#|url\(#)[^")]+')
_STYLE_FOR_ALL = re.compile(rb'(<style type="text/css">)\*\{([^}]*)\}')


def self_contained(svg: bytes) -> bytes:
    """A page has one set of ids and styles. So ids end in a digest, and no rule reaches outside."""
    ending = b"-" + hashlib.sha256(svg).hexdigest()[:8].encode()
    svg = _TAG.sub(lambda tag: _ID.sub(lambda name: name[0] + ending, tag[0]), svg)
    if rule := _STYLE_FOR_ALL.search(svg):
        svg = svg.replace(rule[0], rule[1], 1).replace(b"<svg ", b'<svg style="%s" ' % rule[2], 1)
    return svg
