"""Choosing which column is what. `layout` is the one way in, and `profile` is all that it sees."""
