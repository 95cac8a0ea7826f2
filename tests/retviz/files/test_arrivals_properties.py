import csv
import io

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from retviz import InputError, read_arrivals

seeded = settings(derandomize=True, database=None, deadline=None, max_examples=150)

ROWS = st.lists(
    st.tuples(st.floats(0, 1e9), st.floats(0, 1), st.floats(-6.28, 6.28)), min_size=1, max_size=6
)
ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
FRAGMENTS = [*'015,,;\t\n\n\r" .-e\0\x1b\x85\u2028#é', "0.5", "nan", "1e308", "1,0,0\n", "time"]
HEADERS = ["", "time,r,theta\n", "time;x;y\n", "time r theta_deg\n"]


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("arrivals") / "arrivals.csv"


@seeded
@given(
    rows=ROWS,
    order=st.permutations(range(4)),
    encoding=st.sampled_from(ENCODINGS),
    delimiter=st.sampled_from(",;\t"),
    decimal_mark=st.sampled_from(".,"),
    line_end=st.sampled_from(["\n", "\r\n", "\r", "\n\n"]),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    title=st.sampled_from([[], ["Essai n° 2; été, 2020"]]),
    case=st.sampled_from([str.lower, str.upper, str.title]),
)
def test_every_dialect_round_trips(
    path, rows, order, encoding, delimiter, decimal_mark, line_end, quoting, title, case
):
    table = [[case(name) for name in ("time", "r", "theta", "note")]]
    table += [[*(f"{x:.17e}".replace(".", decimal_mark) for x in row), 'a "b", c'] for row in rows]
    text = io.StringIO()
    writer = csv.writer(text, delimiter=delimiter, lineterminator=line_end, quoting=quoting)
    writer.writerows([title, *([row[column] for column in order] for row in table)])
    path.write_bytes(text.getvalue().encode(encoding))

    arrivals = read_arrivals(path)

    read = list(zip(arrivals.time, arrivals.r, arrivals.theta, strict=True))
    assert read == sorted(rows, key=lambda row: row[0])


def assert_legal_or_refused(path, content):
    path.write_bytes(content)
    try:
        arrivals = read_arrivals(path)
    except InputError as error:
        message = str(error)
        assert str(path) in message and message.endswith(".") and message.isprintable()
    else:
        assert np.isfinite([arrivals.time, arrivals.theta]).all() and arrivals.time[0] >= 0
        assert ((arrivals.r >= 0) & (arrivals.r <= 1)).all()


@seeded
@given(st.sampled_from(HEADERS), st.sampled_from(ENCODINGS), st.binary(max_size=100))
def test_any_bytes_give_arrivals_or_one_sentence(path, header, encoding, content):
    assert_legal_or_refused(path, header.encode(encoding) + content)


@seeded
@given(st.sampled_from(HEADERS), st.lists(st.sampled_from(FRAGMENTS), max_size=20))
def test_any_text_like_a_table_gives_arrivals_or_one_sentence(path, header, fragments):
    assert_legal_or_refused(path, (header + "".join(fragments)).encode())
