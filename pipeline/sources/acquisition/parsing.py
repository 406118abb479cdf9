"""Tries a source's parser on a file, outside any step."""

from polars.exceptions import PanicException

from tiebout.pipeline.engine.errors import InputError
from tiebout.pipeline.engine.source import RawFile, Source


def parse_fault(source: Source, file: RawFile) -> InputError | None:
    """Why a file cannot be read; None if it can, or if its source names no parser."""
    try:
        if source.parse is not None:
            source.parse(file)
    except InputError as fault:
        return fault
    except (MemoryError, OSError):
        raise
    except (Exception, PanicException) as error:
        # A layout that nobody foresaw can trip a parser anywhere.
        cause = f"{type(error).__name__}: {str(error).partition(chr(10))[0]}"
        return InputError(file, None, f"is not in a layout that Tiebout knows ({cause})")
    return None


def is_about(fault: BaseException, file: RawFile) -> bool:
    """Whether an error names this file, perhaps with a sheet after it."""
    return isinstance(fault, InputError) and f"{fault.args[0]},".startswith(f"{file},")
