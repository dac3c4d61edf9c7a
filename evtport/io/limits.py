"""The limits on what is read. Each is checked before the memory for it is taken."""

from evtport._errors import InputError

MAX_ROWS = 50_000_000


def check_rows(count: int) -> None:
    if count > MAX_ROWS:
        raise InputError(f"the data have more than the limit of {MAX_ROWS:,} rows")
