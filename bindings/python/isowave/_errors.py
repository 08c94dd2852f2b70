"""An exception for each of the library's statuses."""


class Error(Exception):
    """The base of isowave's exceptions."""


class UsageError(Error, ValueError):
    """Wrong arguments or settings."""


class InputError(Error):
    """An input that is unreadable or of the wrong kind."""


class OutputError(Error, OSError):
    """An output that cannot be written."""


class OutOfMemoryError(Error, MemoryError):
    """The library ran out of memory."""


class TruncatedError(InputError):
    """A file that ends early."""


class CorruptError(InputError):
    """A file that is damaged."""


class VersionError(InputError):
    """A file that needs a newer isowave."""


BY_STATUS: dict[int, type[Error]] = {
    1: UsageError,
    2: InputError,
    3: OutputError,
    4: OutOfMemoryError,
    5: TruncatedError,
    6: CorruptError,
    7: VersionError,
}
