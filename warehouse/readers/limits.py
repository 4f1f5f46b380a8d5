"""How much a file may hold. Each limit is well above the largest file that a publisher offers."""

from warehouse.errors import InputError

MEGABYTE = 1_000_000

# The largest real file is the BIS's flat bulk download, at 466 MB unpacked.
FILE_BYTES = 600 * MEGABYTE
UNPACKED_BYTES = 600 * MEGABYTE
REPLY_BYTES = 100 * MEGABYTE
ZIP_MEMBERS = 2_000
FILES = 20_000
OBSERVATIONS = 10_000_000

# These layouts are read into Python objects, which take many times the room of the file.
FREE_FORM_BYTES = 50 * MEGABYTE
WORKBOOK_UNPACKED_BYTES = 250 * MEGABYTE
FREE_FORM_VALUES = 2_000_000
CELLS = 8_000_000
ROWS = 1_048_576

SERIES_ID_CHARACTERS = 200
FIRST_YEAR, LAST_YEAR = 1800, 2200


def require_size(name: str, size: int, limit: int, what: str) -> None:
    if size > limit:
        raise InputError(
            f"{name}: {size / MEGABYTE:,.0f} MB is over the limit of {limit // MEGABYTE} MB for {what}. "
            "Split it, or keep only the series that you need."
        )


def require_count(name: str, count: int, limit: int, what: str) -> None:
    if count > limit:
        raise InputError(
            f"{name}: {count:,} {what} is over the limit of {limit:,}. Split it, or keep only what you need."
        )
