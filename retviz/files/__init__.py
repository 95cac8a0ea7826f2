"""What retviz reads and writes: tables, outlines, replays and video, and how to write safely."""
