"""Screenshots, clips and saves from the window."""
