"""The replay file: a ZIP of one JSON header and raw float64 tables. See docs/replay-format.md."""

import json
import math
import struct
import zipfile
import zlib
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import numpy as np

from retviz.errors import InputError
from retviz.files.output import replacing
from retviz.files.replay_fields import Members, number, parse_json, require
from retviz.files.replay_panel import TARGET_BYTES, pack_panel, unpack_panel, unpack_result
from retviz.limits import MAX_PANELS, MAX_REPLAY_BYTES
from retviz.sim.result import Result
from retviz.sim.setup import Setup
from retviz.sim.shapes import printable
from retviz.sim.trace import Trace
from retviz.world.scenario import Scenario

FORMAT = "retviz replay"
VERSION = 1
_HEADER = "retviz.json"
_MOST_HEADER_BYTES = 1_000_000
_JSON_WEIGHT = 10  # Parsed JSON takes about this many times its own size in memory.
_DAMAGE = (
    ArithmeticError,
    EOFError,
    LookupError,
    OSError,
    RuntimeError,
    TypeError,
    ValueError,
    struct.error,
    zipfile.BadZipFile,
    zlib.error,
)


@dataclass(frozen=True)
class Replay:
    traces: list[Trace]
    results: list[Result]
    """As they were when saved, less those of any policy that failed."""


def check_room(traces: Sequence[Trace]) -> None:
    """Refuse a run, before or while it is traced, that could not be stored."""
    if not traces:
        return
    if len(traces) > MAX_PANELS:
        raise InputError(f"A replay holds at most {MAX_PANELS} policies, not {len(traces)}.")
    setup = traces[0].setup
    expected = setup.duration * setup.scenario.rate + setup.scenario.population
    targets = expected if setup.arrivals is None else len(setup.arrivals)
    _check_size(sum(targets * TARGET_BYTES + _drawing_bytes(trace) for trace in traces))


def write_replay(path: Path, traces: Sequence[Trace], end: float) -> None:
    """Store the traces, which share a setup, up to time `end`."""
    setup = traces[0].setup
    panels, members = [], {}
    for index, trace in enumerate(traces):
        description, tables = pack_panel(trace, end)
        panels.append(description)
        members.update({f"{index}/{name}": table for name, table in tables.items()})
    header = {
        "format": FORMAT,
        "version": VERSION,
        "scenario": asdict(setup.scenario),
        "seed": setup.seed,
        "warmup": setup.warmup,
        "dt": setup.dt,
        "listed_arrivals": setup.listed,
        "panels": panels,
    }
    members = {_HEADER: json.dumps(header, allow_nan=False).encode(), **members}
    _check_size(sum(_weight(name) * len(content) for name, content in members.items()))
    with replacing(path) as scratch, zipfile.ZipFile(scratch, "w") as archive:
        for name, content in members.items():
            # A bare ZipInfo carries no clock time, so the same run gives the same bytes.
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED, 1)


def read_replay(path: Path) -> Replay:
    try:
        if path.exists() and not path.is_file():  # Opening a pipe could wait for ever.
            raise InputError(f"{path} is not a regular file: name a .retviz file.")
        with path.open("rb") as file:
            opening = file.read(30 + len(_HEADER))
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from error
    ours = opening.startswith(b"PK") and _HEADER.encode().startswith(opening[30:])
    foreign = InputError(f"{path} is not a retviz replay: make one with --save.")
    if not opening.startswith(b"PK"):
        raise foreign
    if path.stat().st_size > 1.01 * MAX_REPLAY_BYTES:
        raise _oversized(path)
    try:
        with zipfile.ZipFile(path) as archive:
            if not ours and _HEADER not in archive.namelist():
                raise foreign
            return _unpack(path, archive)
    except InputError:
        raise
    except _DAMAGE as error:
        if not ours and isinstance(error, zipfile.BadZipFile):
            raise foreign from error
        raise InputError(f"{path} is a damaged replay: {_cause(error)}.") from error


def _cause(error: Exception) -> str:
    if isinstance(error, KeyError):
        return f"it lacks the field {error}"
    if isinstance(error, TypeError):
        return "a field has the wrong type"
    if isinstance(error, zipfile.BadZipFile | zlib.error | EOFError | OSError | struct.error):
        return "it is cut short or corrupt"
    return printable(str(error))[:200].rstrip(".")


def _unpack(path: Path, archive: zipfile.ZipFile) -> Replay:
    if sum(_weight(m.filename) * m.file_size for m in archive.infolist()) > MAX_REPLAY_BYTES:
        raise _oversized(path)

    text = Members(archive).read(_HEADER)
    require(len(text) <= _MOST_HEADER_BYTES, "its header is too large")
    header = parse_json(text)
    require(header["format"] == FORMAT, "its header names another format")
    if type(header["version"]) is int and header["version"] > VERSION:
        raise InputError(
            f"{path} is a version {header['version']} replay and this retviz reads up to "
            f"version {VERSION}: upgrade retviz."
        )
    require(header["version"] == VERSION, "its version is not valid")
    panels = header["panels"]
    require(1 <= len(panels) <= MAX_PANELS, f"it needs 1 to {MAX_PANELS} panels")
    try:
        setup = _unpack_setup(header)
        with np.errstate(all="ignore"):  # What overflows fails a check, and needs no warning too.
            traces = [
                unpack_panel(setup, panel, Members(archive, f"{index}/"))
                for index, panel in enumerate(panels)
            ]
    except InputError as error:  # The file's fault, not the user's.
        raise ValueError(str(error)) from error
    return Replay(traces, [unpack_result(p["result"]) for p in panels if p["failure"] is None])


def _unpack_setup(header: dict[str, Any]) -> Setup:
    scenario = Scenario(**header["scenario"])
    end = max(number(panel["end"]) for panel in header["panels"])
    require(0 <= end <= 1e9 * scenario.radius, "its end time is out of range")
    checked = Setup.of(
        scenario, seed=header["seed"], warmup=number(header["warmup"]), endless=True, dt=1e9
    )
    dt, listed = number(header["dt"]), bool(header["listed_arrivals"])
    require(0 < dt < math.inf, "its tick length is out of range")
    return Setup(scenario, checked.seed, end, checked.warmup, dt, listed=listed)


def _drawing_bytes(trace: Trace) -> int:
    """The memory that a trace's legs and shapes take."""
    with trace.lock:
        return trace.nbytes - sum(p.table.nbytes + t.counts.nbytes for p, t in trace.pools)


def _weight(member: str) -> int:
    return _JSON_WEIGHT if member.endswith(".json") else 1


def _check_size(size: float) -> None:
    if size > MAX_REPLAY_BYTES:
        raise InputError(
            f"The replay would unpack to {size / 1e6:,.0f} MB and the limit is "
            f"{MAX_REPLAY_BYTES / 1e6:,.0f} MB: shorten the run."
        )


def _oversized(path: Path) -> InputError:
    return InputError(
        f"{path} is too large: a replay unpacks to at most {MAX_REPLAY_BYTES / 1e6:,.0f} MB."
    )
