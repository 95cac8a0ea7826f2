"""The jobs that the library and the commands both call."""
