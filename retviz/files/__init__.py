"""What retviz reads and writes: arrivals, events, replays and video."""
