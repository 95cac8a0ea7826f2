"""Other people's policies: naming, loading, isolating, fingerprinting and checking them."""
