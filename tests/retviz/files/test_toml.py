import pytest

from retviz import InputError
from retviz.files.toml import nearest_spelling, read_toml

TEXT = 'title = "Café – “deux”"\nnotes = """a\nb"""\n'


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16-le", "utf-16-be", "cp1252"])
def test_every_encoding_of_notepad_opens(tmp_path, encoding):
    mark = "\ufeff" * encoding.startswith("utf-16")
    (path := tmp_path / "a.toml").write_bytes((mark + TEXT).replace("\n", "\r\n").encode(encoding))
    assert read_toml(path) == {"title": "Café – “deux”", "notes": "a\nb"}


@pytest.mark.parametrize(
    ("line", "advice"),
    [
        ("title = “Hello”", "straight quotes"),
        ('replay = "C:\\Users\\me"', "single quotes"),
        ("follow = True", "true or false"),
        ("speed = 0,3", "0.5"),
        ("speed = .3", "0.5"),
        ("policy = sw", "in quotes"),
        ("size = 1080p", "in quotes"),
        ("rate =\xa02", "ordinary space"),
        ("rate: 2", "Put ="),
        ("seed = 2", "twice"),
    ],
)
def test_a_slip_is_refused_with_its_line_and_its_cure(tmp_path, line, advice):
    (path := tmp_path / "a.toml").write_text(f"seed = 1\n{line}\n", "utf-8")
    with pytest.raises(InputError, match=rf"a\.toml, line 2, column \d+: .*{advice}"):
        read_toml(path)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b'a = """open', "ends too soon"),
        (b"a = " + b"[" * 5000, "nested too deeply"),
        (b"a = " + b"9" * 5000, "too long"),
        (b"#" * 1_000_001, "limit is 1,000,000"),
        (b"PK\x03\x04", "plain text"),
    ],
    ids=range(5),
)
def test_a_file_that_is_no_toml_is_refused(tmp_path, content, cause):
    (path := tmp_path / "a.toml").write_bytes(content)
    with pytest.raises(InputError, match=cause):
        read_toml(path)


def test_the_nearest_spelling_is_offered_only_if_it_is_near():
    known = ["seconds", "capture_radius", "radius", "fps", "seed", "speed"]
    typed = ["secnds", "--capture-radius", "Speed", "fsp", "sede", "banana"]
    meant = ["seconds", "capture_radius", "speed", "fps", "seed", None]
    assert [nearest_spelling(word, known) for word in typed] == meant
