"""What surrounds a field: its panel, and the layout, header, counters, chart and legend."""
