"""The search for the few patterns that a post may join, among all that are live."""
