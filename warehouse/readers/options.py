"""What the user can say to settle a file that reads in more than one way."""

from dataclasses import dataclass

from warehouse.errors import InputError

CHOICES = {
    "frequency": ("annual", "fiscal", "quarterly", "monthly", "weekly", "daily"),
    "date_order": ("dmy", "mdy", "ymd"),
    "decimal": ("point", "comma"),
    "kind": ("series", "forecast", "scenario", "balance_sheet", "bank", "exposure"),
}


@dataclass(frozen=True)
class ReadOptions:
    """Each field is the command-line flag of the same name."""

    series: str | None = None
    frequency: str | None = None
    date_order: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    sheet: str | None = None
    kind: str | None = None
    period: str | None = None

    def __post_init__(self) -> None:
        for field, choices in CHOICES.items():
            value = getattr(self, field)
            if value is not None and value not in choices:
                raise InputError(f"--{field.replace('_', '-')} must be one of {', '.join(choices)}, not {value!r}")
        if self.series is not None and not self.series.strip():
            raise InputError("--series needs a name")
