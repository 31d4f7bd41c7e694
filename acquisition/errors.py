"""The two ways a command can fail, each with a message fit to show as one line."""


class InputError(ValueError):
    """A file or argument is wrong. The message names the file, the place and the cause."""


class RigError(RuntimeError):
    """The input was good, but the frame, the link or the disk failed."""
