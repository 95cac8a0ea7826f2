"""The paper's Fig. 2: the best station x* and its chance ρ*, against v."""

from retviz.study import style
from retviz.study.figures.lab import Lab
from retviz.study.figures.sheet import Sheet, panels
from retviz.theory.station import best_station
from retviz.world.scenario import Scenario


def make(_lab: Lab) -> Sheet:
    # x* climbs steeply just above v = ½, so the steps are finer there.
    thousandths = sorted({*range(5, 1000, 5), *range(500, 540)})
    speeds = [step / 1000 for step in thousandths]
    stations, chances = zip(*(best_station(Scenario(1, v)) for v in speeds), strict=True)

    figure, (left, right) = panels(3.4)
    left.plot(speeds, stations, color=style.BLUE)
    left.set(title="(a) Best place to wait", ylabel="Station $x^*/D$")
    right.plot(speeds, chances, color=style.BLUE, label="from the best station")
    centre = [(1 - v) ** 2 for v in speeds]
    right.plot(speeds, centre, ":", color=style.INK, label="from the centre")
    right.set(title="(b) Capturable share of arrivals", ylabel=r"Probability $\rho^*$")
    right.legend(loc="upper right", borderaxespad=0, handlelength=1.5)
    for axes in (left, right):
        axes.set(xlabel=style.AXIS_LABELS["speed"], xlim=(0, 1), ylim=(-0.02, 1.02))
    rows = [
        {"speed": v, "x_star": x, "rho_star": chance}
        for v, x, chance in zip(speeds, stations, chances, strict=True)
    ]
    return Sheet(figure, rows)
