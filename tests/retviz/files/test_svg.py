"""Two SVGs can share a web page."""

import re
import xml.etree.ElementTree as ET

import retviz

TITLE = 'a id="b" url(#c)'


def test_two_stills_share_no_id_and_style_nothing_outside_themselves(tmp_path):
    run, ids = retviz.run(retviz.Scenario(20, 0.3), "sw", duration=1), []
    for zoom in (1, 2):
        svg = run.record(tmp_path / f"{zoom}.svg", zoom=zoom, title=TITLE).read_text("utf-8")
        nodes = list(ET.fromstring(svg).iter())
        ids.append({node.get("id") for node in nodes} - {None})
        values = " ".join(value for node in nodes for value in node.attrib.values())
        assert {*re.findall(r"#([mp]\w{10}[\w-]*)", values)} & ids[-1]
        assert {*re.findall(r"#([mp]\w{10}[\w-]*)", values)} <= ids[-1]
        assert TITLE in [node.text for node in nodes]
        rules = "".join(node.text for node in nodes if node.tag.endswith("style"))
        assert set(re.findall(r"([^{}]*)\{", rules)) == {"@font-face"}
    assert not ids[0] & ids[1]
