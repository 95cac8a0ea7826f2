"""The replay file: a ZIP of one JSON header and raw float64 tables. See docs/formats.md."""

import json
import math
import struct
import zipfile
import zlib
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np

from retviz.errors import InputError
from retviz.files.output import replacing
from retviz.files.replay.fields import Members, require
from retviz.files.replay.panel import pack_panel, unpack_panel, unpack_result
from retviz.files.replay.physics import check_same_arrivals
from retviz.files.replay.setup import pack_setup, unpack_setup, version_for
from retviz.files.replay.targets import read_targets, target_bytes
from retviz.limits import MAX_PANELS, MAX_REPLAY_BYTES
from retviz.sim.history.trace import Trace
from retviz.sim.policy.shapes import printable
from retviz.sim.result import Result

FORMAT = "retviz replay"
VERSION = 3
"""The latest. A run is written as the earliest version that can hold it."""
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
    if len(traces) > MAX_PANELS:
        raise InputError(f"A replay holds at most {MAX_PANELS} policies, not {len(traces)}.")
    _check_size(expected_bytes(traces), traces)


def expected_bytes(traces: Sequence[Trace]) -> float:
    """The size unpacked: every target that is to come, and all else that has been traced so far."""
    total = 0.0
    for trace in traces:
        setup, scenario = trace.setup, trace.setup.scenario
        targets = setup.duration * scenario.rate + scenario.population
        if setup.births is not None:
            targets = int(np.searchsorted(setup.births, setup.duration, side="right"))
        total += (
            targets * (target_bytes(scenario) + 8 * (scenario.vehicles > 1)) + trace.drawing_bytes
        )
        if scenario.evade:
            total += sum(pool.turns.rows.nbytes for pool, _ in list(trace.pools))
    return total


def write_replay(path: Path, traces: Sequence[Trace], end: float) -> None:
    """Store the traces, which share a setup, up to time `end`."""
    if not all(trace.tracks for trace in traces):
        raise InputError("There is no vehicle, so there is no run to save.")
    setup = traces[0].setup
    (fields, members), panels = pack_setup(setup), []
    for index, trace in enumerate(traces):
        description, tables = pack_panel(trace, end)
        panels.append(description)
        members.update({f"{index}/{name}": table for name, table in tables.items()})
    version = version_for(setup.scenario)
    header = {"format": FORMAT, "version": version, **fields, "panels": panels}
    members = {_HEADER: json.dumps(header, allow_nan=False).encode(), **members}
    _check_size(
        sum(_memory_factor(name) * len(content) for name, content in members.items()), traces
    )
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
    if sum(_memory_factor(m.filename) * m.file_size for m in archive.infolist()) > MAX_REPLAY_BYTES:
        raise _oversized(path)

    header = Members(archive).json(_HEADER, _MOST_HEADER_BYTES)
    require(header["format"] == FORMAT, "its header names another format")
    if type(header["version"]) is int and header["version"] > VERSION:
        raise InputError(
            f"{path} is a version {header['version']} replay and this retviz reads up to "
            f"version {VERSION}: upgrade retviz."
        )
    require(header["version"] in range(1, VERSION + 1), "its version is not valid")
    panels = header["panels"]
    require(1 <= len(panels) <= MAX_PANELS, f"it needs 1 to {MAX_PANELS} panels")
    folders = [Members(archive, f"{index}/") for index in range(len(panels))]
    targets = [read_targets(folder) for folder in folders]
    try:
        with np.errstate(all="ignore"):  # What overflows fails a check, and needs no warning too.
            setup = unpack_setup(header, Members(archive), targets)
            traces = list(map(partial(unpack_panel, setup), panels, targets, folders))
            check_same_arrivals(targets)
    except InputError as error:  # The file's fault, not the user's.
        raise ValueError(str(error)) from error
    # Without `begin`, a list's interval may have been reckoned over time that held no data.
    trusted = not setup.listed or "begin" in header
    results = [
        unpack_result(trace, panel["result"], trust_interval=trusted)
        for trace, panel in zip(traces, panels, strict=True)
    ]
    sound = [result for result, t in zip(results, traces, strict=True) if t.failure is None]
    return Replay(traces, sound)


def _memory_factor(member: str) -> int:
    return _JSON_WEIGHT if member.endswith(".json") else 1


def _check_size(size: float, traces: Sequence[Trace]) -> None:
    if size > MAX_REPLAY_BYTES:
        turns = ", or raise the reaction time" if traces[0].setup.scenario.evade else ""
        raise InputError(
            f"The replay would unpack to at least {math.ceil(size / 1e6):,} MB and the limit is "
            f"{MAX_REPLAY_BYTES / 1e6:,.0f} MB: shorten the run{turns}."
        )


def _oversized(path: Path) -> InputError:
    return InputError(
        f"{path} is too large: a replay unpacks to at most {MAX_REPLAY_BYTES / 1e6:,.0f} MB."
    )
