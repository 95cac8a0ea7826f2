import codecs
import csv
import io
import os

import pytest

from retviz import InputError
from retviz.study.sweep.store import SweepFile
from retviz.study.sweep.tasks import run_row


@pytest.fixture
def sweep(make_sweep):
    return make_sweep("sac", "sac,backlog=true", duration=[50], runs=2)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "results.csv"


@pytest.fixture
def whole(sweep, path):
    """The bytes of the finished file."""
    fill(path, sweep)
    return path.read_bytes()


def fill(path, sweep, order=list, **options):
    file = SweepFile(path, sweep, **options)
    missing = file.missing()
    with file.appending():
        for row in order(missing):
            file.add(row, run_row(sweep, row).fields)
    file.put_in_order()
    return missing


def resaved(content, cell=str, encoding="utf-8", **dialect):
    text = io.StringIO()
    rows = csv.reader(content.decode().splitlines())
    csv.writer(text, **dialect).writerows(map(cell, row) for row in rows)
    return text.getvalue().encode(encoding)


def as_a_spreadsheet_shows(cell):
    try:
        return f"{float(cell):.15g}"
    except ValueError:
        return cell


def test_the_file_is_the_same_in_whatever_order_runs_finish(sweep, whole, tmp_path):
    fill(tmp_path / "other.csv", sweep, reversed)
    assert (tmp_path / "other.csv").read_bytes() == whole


def test_a_file_cut_at_any_byte_keeps_its_whole_rows_and_no_others(sweep, path, whole, monkeypatch):
    monkeypatch.setattr("retviz.study.sweep.store.prepare_output", lambda *_, **__: None)
    for size in reversed(range(len(whole))):
        os.truncate(path, size)
        kept = max(whole[: size + 1].count(b"\n") - 1, 0)  # A row lacking only its end is whole.
        assert SweepFile(path, sweep).missing() == list(range(kept, 4))


@pytest.mark.parametrize("size", [0, 20, 200, -60, -5, -1])
def test_a_cut_file_resumes_to_the_same_bytes(sweep, path, whole, size):
    path.write_bytes(whole[:size])
    fill(path, sweep)
    assert path.read_bytes() == whole


def test_zeros_left_by_a_power_cut_are_dropped(sweep, path, whole):
    path.write_bytes(whole[:-60] + bytes(500))
    assert fill(path, sweep) == [3]
    assert path.read_bytes() == whole


def test_more_runs_only_add_rows(make_sweep, path, whole):
    longer = make_sweep("sac", "sac,backlog=true", duration=[50], runs=3)
    assert fill(path, longer) == [4, 5]
    assert path.read_bytes().startswith(whole)


@pytest.mark.parametrize(
    ("edit", "missing"),
    [
        pytest.param(lambda lines: [codecs.BOM_UTF8, *lines], [], id="byte-order mark"),
        pytest.param(lambda lines: [x.replace(b"\n", b"\r\n") for x in lines], [], id="CRLF"),
        pytest.param(lambda lines: [*lines[:2], b" \n", *lines[2:], b"\n"], [], id="blank lines"),
        pytest.param(lambda lines: [lines[0], *lines[:0:-1]], [], id="sorted"),
        pytest.param(lambda lines: [*lines, lines[2]], [], id="repeated row"),
        pytest.param(lambda lines: [*lines[:2], *lines[3:]], [1], id="deleted row"),
    ],
)
def test_an_edit_that_leaves_rows_intact_is_resumed(sweep, path, whole, edit, missing):
    fractions = SweepFile(path, sweep).fractions.tolist()
    path.write_bytes(b"".join(edit(whole.splitlines(keepends=True))))
    assert fill(path, sweep) == missing
    assert SweepFile(path, sweep).fractions.tolist() == fractions
    assert len(path.read_bytes().split()) == 5


@pytest.mark.parametrize(
    ("edit", "cause"),
    [
        (lambda data: resaved(data, as_a_spreadsheet_shows), "at line 2 .* spreadsheet"),
        (lambda data: resaved(data, delimiter=";"), "separator .* spreadsheet"),
        (lambda data: resaved(data, encoding="utf-16", delimiter="\t"), "encoding .* spreadsheet"),
        (lambda data: resaved(data, quoting=csv.QUOTE_ALL), "header.* spreadsheet"),
        (lambda data: data.replace(b"\n", b"\r"), "spreadsheet"),
        (lambda data: data.replace(b'true",2.0', b'true",3.0', 1), "at line 3"),
        (lambda data: data + b"mean,0.21", "at line 6"),
        (lambda data: data[:-1] + b",my note", "at line 5"),
        (lambda _: b"time,r,theta\n1,0.5,0\n", "not a sweep file"),
        (lambda _: b"PK\x03\x04" + bytes(range(256)), "not a sweep file"),
    ],
)
def test_a_changed_or_foreign_file_is_refused_untouched(sweep, path, whole, edit, cause):
    path.write_bytes(edit(whole))
    with pytest.raises(InputError, match=cause):
        SweepFile(path, sweep)
    assert path.read_bytes() == edit(whole)


@pytest.mark.parametrize(
    ("change", "cause"), [({"seed": 1}, "different sweep"), ({"runs": 1}, "more than runs 1")]
)
def test_another_sweep_replaces_the_file_only_by_force(make_sweep, path, whole, change, cause):
    other = make_sweep("sac", "sac,backlog=true", duration=[50], **change)
    with pytest.raises(InputError, match=cause):
        SweepFile(path, other)
    assert path.read_bytes() == whole
    assert fill(path, other, force=True) == list(range(len(other)))
    assert path.read_bytes().count(b"\n") == 1 + len(other)


def test_force_still_resumes_the_same_sweep(sweep, path, whole):
    assert fill(path, sweep, force=True) == []
