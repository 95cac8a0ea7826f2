"""Importing a user's modules so that no other policy's imports can meet them."""
