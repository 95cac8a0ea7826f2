import os
import sys

if __name__ == "__main__":
    # `python -m` puts the current folder first, where a user's random.py would stand in for
    # Python's. So nothing may be imported before it has moved.
    if sys.path[0] == os.getcwd() and os.path.dirname(os.path.dirname(__file__)) != sys.path[0]:  # noqa: PTH109, PTH120
        sys.path.append(sys.path.pop(0))

    from retviz.cli import main

    main()
