"""The error that a user is meant to read."""


class UserError(Exception):
    """A failure that the user can mend. The command line prints it as one line and exits 1."""
