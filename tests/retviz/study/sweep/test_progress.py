from types import SimpleNamespace

from retviz.study.sweep import progress


def test_the_time_remaining_follows_the_pace_and_ignores_the_start(monkeypatch, capsys):
    clock = iter([0, 30, 32, 34, 36])
    monkeypatch.setattr(progress, "time", SimpleNamespace(monotonic=lambda: next(clock)))
    with progress.RunCounter("sweep", total=100, done=36) as counter:
        for _ in range(4):
            counter.count()
    out, err = capsys.readouterr()
    assert err.splitlines()[-1] == "sweep: 40 of 100 runs, 0:02:00 remaining"
    assert not out
