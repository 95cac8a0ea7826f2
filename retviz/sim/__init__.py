"""One run: the engine, its vehicles and targets, the trace and the result. No pygame or files."""
