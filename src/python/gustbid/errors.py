"""What the package raises, and warns of."""


class Error(Exception):
    """The program failed while it ran. The errors below are kinds of this one."""


class InputError(Error, ValueError):
    """A study, a file or an argument was refused. The message names the cause and the remedy."""


class StoppedError(Error):
    """A signal stopped the job early. With `resume=True` it goes on from its checkpoint."""


class ProgramNotFoundError(Error, FileNotFoundError):
    """The program, or the launcher of its ranks, is not installed."""


class StudyWarning(UserWarning):
    """One of the program's warnings."""
