class Other:
    def __init__(self, scenario):
        pass

    def command(self, view):
        return view.wait()
