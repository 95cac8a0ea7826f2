"""A talk from one file. A story only chooses traces, times and a look for each frame."""
