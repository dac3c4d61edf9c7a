"""The limits on what is read. Each is checked before the memory for it is taken."""

from evtport._errors import InputError

MAX_FILE_BYTES = 4_000_000_000
MAX_UNPACKED_BYTES = 1_000_000_000  # and of a stream, whose size is not known beforehand
MAX_ROWS = 50_000_000
MAX_CELLS = 150_000_000


def check_bytes(size: int, limit: int, what: str) -> None:
    if size > limit:
        raise InputError(f"{what} is larger than the limit of {limit / 1e9:g} GB")


def check_rows(count: int, columns: int = 1) -> None:
    if count > MAX_ROWS:
        raise InputError(f"the data have more than the limit of {MAX_ROWS:,} rows")
    if count * columns > MAX_CELLS:
        raise InputError(
            f"the data have more than the limit of {MAX_CELLS:,} cells; save fewer columns"
        )
