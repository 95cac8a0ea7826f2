import pace


class Flat:
    def __init__(self, scenario):
        pass

    def command(self, view):
        return view.go_to((pace.PACE, 0))
