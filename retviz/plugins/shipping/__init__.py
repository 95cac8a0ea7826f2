"""Sending a policy to a sweep's workers, and telling whether it has changed."""
