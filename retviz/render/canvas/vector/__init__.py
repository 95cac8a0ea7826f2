"""SVG and PDF pictures, through matplotlib, which is slow to import and so is kept apart."""
