import os

# A second process that compiles ahead helps a person waiting, but here it would take a test's core.
os.environ.setdefault("RETVIZ_COMPILE_AHEAD", "0")
