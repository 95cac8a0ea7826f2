"""A policy of your own. Try it with: retviz check examples/patient.py:Patient,patience=0.5"""

from retviz import Marker


class Patient:
    """Chase only what can be caught within `patience`, and otherwise drift back to a station."""

    def __init__(self, scenario, patience=0.6):
        self.patience = patience * scenario.radius
        self.start = (0.6 * scenario.radius, 0.0)

    def command(self, view):
        for target in view.soonest():
            if view.intercept_time(target) <= self.patience:
                return view.intercept(target, wake_on_arrival=True)
        return view.go_to(self.start, wake_on_arrival=True)

    def overlay(self, view):
        return [Marker(self.start, "station")]
