"""What a scene draws on: the protocol, pixels, vectors, text and fonts."""
