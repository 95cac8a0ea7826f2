"""The model: scenario, arrivals, engine and trace. No pygame and no I/O."""
