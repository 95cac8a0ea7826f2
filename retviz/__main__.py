import sys
from pathlib import Path

from retviz.cli import main

if __name__ == "__main__":
    # `python -m` puts the current folder first, where a user's policies.py would shadow ours.
    if sys.path[0] == str(Path.cwd()) and not Path("retviz", "__main__.py").exists():
        sys.path.append(sys.path.pop(0))
    main()
