import os

import pytest

from retviz import InputError
from retviz.files.output import prepare_output, replacing, spreadsheet_text

posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX links and permissions")


def test_preparing_creates_the_folder_and_nothing_else(tmp_path):
    prepare_output(tmp_path / "new folder" / "été" / "out.csv", force=False)
    assert not list((tmp_path / "new folder" / "été").iterdir())


def test_an_existing_file_needs_force_and_is_not_touched_yet(tmp_path):
    path = tmp_path / "out.csv"
    path.write_text("before")
    with pytest.raises(InputError, match="--force"):
        prepare_output(path, force=False)
    prepare_output(path, force=True)
    assert path.read_text() == "before"


def test_a_path_that_cannot_be_a_file_is_refused(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(InputError, match="is a folder"):
        prepare_output(tmp_path, force=True)
    with pytest.raises(InputError, match="Cannot write"):
        prepare_output(tmp_path / "file" / "out.csv", force=True)


@posix_only
def test_a_pipe_is_never_replaced(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    with pytest.raises(InputError, match="not a regular file"):
        prepare_output(tmp_path / "pipe", force=True)


def test_an_interrupted_write_leaves_the_old_file_and_no_litter(tmp_path):
    path = tmp_path / "out.csv"
    path.write_text("before")
    with pytest.raises(KeyboardInterrupt), replacing(path) as scratch:
        scratch.write_text("half")
        raise KeyboardInterrupt
    assert [(file, file.read_text()) for file in tmp_path.iterdir()] == [(path, "before")]


@posix_only
def test_replacing_writes_through_a_link(tmp_path):
    real, link = tmp_path / "real", tmp_path / "link"
    real.write_text("before")
    link.symlink_to(real)
    with replacing(link) as scratch:
        scratch.write_text("after")
    assert link.is_symlink()
    assert real.read_text() == "after"


@posix_only
def test_a_private_file_stays_private_when_replaced(tmp_path):
    path = tmp_path / "out.csv"
    path.touch(0o600)
    with replacing(path) as scratch:
        scratch.write_text("after")
    assert path.stat().st_mode & 0o777 == 0o600


def test_a_name_cannot_become_a_spreadsheet_formula():
    assert [spreadsheet_text(name) for name in ("=a.py:B", "sw")] == ["'=a.py:B", "sw"]
