"""The error for input that the user can mend."""


class InputError(ValueError):
    """A file, a setting or an array cannot be used; the message says where and why."""
