"""Cheap upper bounds on the likelihood, by which the search passes over most patterns."""
