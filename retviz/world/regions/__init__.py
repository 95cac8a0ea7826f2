"""Where targets live and where they escape: one module a kind of region."""
