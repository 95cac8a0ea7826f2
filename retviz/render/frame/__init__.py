"""What surrounds a field: the layout, header, counters, chart and legend."""
