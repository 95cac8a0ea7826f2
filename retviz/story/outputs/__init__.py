"""One module for each thing that a story can be made into."""
