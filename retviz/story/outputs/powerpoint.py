"""Slides as a PowerPoint deck, each filled by a clip that starts by itself."""

import io
import zipfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from PIL import Image
from pptx import Presentation
from pptx.dml.color import RGBColor
from pptx.oxml import parse_xml
from pptx.oxml.ns import nsdecls, qn
from pptx.util import Emu, Inches

from retviz.story.outputs.slides import Slide

_LONGER_SIDE, _SHORTEST_SIDE = Inches(40 / 3), Inches(1)
_TITLE_ONLY = 5
_FADE = f'<p:transition {nsdecls("p")} spd="fast"><p:fade/></p:transition>'
# python-pptx has no setting for this. It is the animation that PowerPoint calls "Start:
# Automatically": a command to play, which waits for the slide's main sequence and for no click.
_AUTOPLAY = """
<p:timing {namespace}><p:tnLst><p:par>
<p:cTn id="1" dur="indefinite" restart="never" nodeType="tmRoot"><p:childTnLst>
  <p:seq concurrent="1" nextAc="seek">
    <p:cTn id="2" dur="indefinite" nodeType="mainSeq"><p:childTnLst><p:par>
      <p:cTn id="3" fill="hold">
        <p:stCondLst>
          <p:cond delay="indefinite"/><p:cond evt="onBegin" delay="0"><p:tn val="2"/></p:cond>
        </p:stCondLst>
        <p:childTnLst><p:par><p:cTn id="4" fill="hold">
          <p:stCondLst><p:cond delay="0"/></p:stCondLst>
          <p:childTnLst><p:par>
            <p:cTn id="5" presetID="1" presetClass="mediacall" presetSubtype="0" fill="hold"
                nodeType="afterEffect">
              <p:stCondLst><p:cond delay="0"/></p:stCondLst>
              <p:childTnLst><p:cmd type="call" cmd="playFrom(0.0)"><p:cBhvr>
                <p:cTn id="6" dur="{milliseconds}" fill="hold"/>
                <p:tgtEl><p:spTgt spid="{shape}"/></p:tgtEl>
              </p:cBhvr></p:cmd></p:childTnLst>
            </p:cTn>
          </p:par></p:childTnLst>
        </p:cTn></p:par></p:childTnLst>
      </p:cTn>
    </p:par></p:childTnLst></p:cTn>
    <p:prevCondLst>
      <p:cond evt="onPrev" delay="0"><p:tgtEl><p:sldTgt/></p:tgtEl></p:cond>
    </p:prevCondLst>
    <p:nextCondLst>
      <p:cond evt="onNext" delay="0"><p:tgtEl><p:sldTgt/></p:tgtEl></p:cond>
    </p:nextCondLst>
  </p:seq>
  <p:video><p:cMediaNode vol="80000">
    <p:cTn id="7" {repeat} fill="hold" display="0">
      <p:stCondLst><p:cond delay="indefinite"/></p:stCondLst>
    </p:cTn>
    <p:tgtEl><p:spTgt spid="{shape}"/></p:tgtEl>
  </p:cMediaNode></p:video>
</p:childTnLst></p:cTn>
</p:par></p:tnLst></p:timing>
"""


def write_deck(path: Path, slides: Sequence[Slide], size: tuple[int, int]) -> None:
    """python-pptx keeps every clip in memory, so it gets stand-ins that are swapped later."""
    deck = Presentation()
    sides = (Emu(max(round(_LONGER_SIDE * side / max(size)), _SHORTEST_SIDE)) for side in size)
    deck.slide_width, deck.slide_height = sides
    properties = deck.core_properties
    properties.title, properties.author = slides[0].shot.title[:255], ""
    properties.comments, properties.last_modified_by = "", "retviz"
    files: dict[bytes, Path] = {}
    for slide in slides:
        clip, poster = _stand_ins(slide.shot.number)
        files |= {clip: slide.clip, poster: slide.image}
        _add_slide(deck, slide, clip, poster)
    _tidy(deck)
    deck.save(draft := io.BytesIO())
    with zipfile.ZipFile(draft) as source, zipfile.ZipFile(path, "w") as archive:
        for member in source.infolist():
            if (content := source.read(member)) in files:
                archive.write(files[content], member.filename)
            else:
                archive.writestr(member, content)


def _stand_ins(number: int) -> tuple[bytes, bytes]:
    """Each differs from all others, since equal files are stored once."""
    Image.new("1", (number, 1)).save(poster := io.BytesIO(), "PNG")
    return b"clip %d" % number, poster.getvalue()


def _add_slide(deck: Any, slide: Slide, clip: bytes, poster: bytes) -> None:
    shot, whole = slide.shot, (0, 0, deck.slide_width, deck.slide_height)
    page = deck.slides.add_slide(deck.slide_layouts[_TITLE_ONLY])
    page.background.fill.solid()
    page.background.fill.fore_color.rgb = RGBColor(*shot.look.colours.page)
    title = page.shapes.title  # It lies behind the clip, for the outline and for screen readers.
    title.text = shot.label
    title.left, title.top, title.width, title.height = whole
    movie = page.shapes.add_movie(io.BytesIO(clip), *whole, io.BytesIO(poster), "video/mp4")
    movie.name = f"Shot {shot.number}"
    movie.element.xpath(".//p:cNvPr")[0].set("descr", shot.text or shot.label)
    if shot.notes:
        page.notes_slide.notes_text_frame.text = shot.notes
    autoplay = _AUTOPLAY.format(
        namespace=nsdecls("p"),
        shape=movie.shape_id,
        milliseconds=max(round(1000 * slide.seconds), 1),
        repeat='repeatCount="indefinite"' * shot.loop,
    )
    on_click = page.element.find(qn("p:timing"))
    on_click.addprevious(parse_xml(_FADE))
    page.element.replace(on_click, parse_xml(autoplay))


def _tidy(deck: Any) -> None:
    """python-pptx leaves its template's 4:3 label on the size, and the notes' master unlisted."""
    deck.element.find(qn("p:sldSz")).attrib.pop("type", None)
    for name, relation in deck.part.rels.items():
        if relation.reltype.endswith("/notesMaster") and not deck.element.xpath(
            "p:notesMasterIdLst"
        ):
            entry = f'<p:notesMasterId r:id="{name}"/>'
            listed = f"<p:notesMasterIdLst {nsdecls('p', 'r')}>{entry}</p:notesMasterIdLst>"
            deck.element.find(qn("p:sldMasterIdLst")).addnext(parse_xml(listed))
