"""The one error that users see."""


class UsageError(Exception):
    """A bad call, a bad file, a missing tool or nothing to judge: one message, exit status 2."""
