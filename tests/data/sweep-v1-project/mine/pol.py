from pathlib import Path

import helper


class Mine:
    def __init__(self, scenario, weights):
        import built

        self.chases = float(Path(weights).read_text()) > helper.LEAST + built.MARGIN

    def command(self, view):
        import late

        ids = view.soonest(late.COUNT)
        return view.intercept(ids[0]) if self.chases and len(ids) else view.wait()
