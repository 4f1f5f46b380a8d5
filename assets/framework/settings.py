"""Sections of zarisk.toml. A subject's settings.py imports nothing heavier than pydantic, so that `status` is quick."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any, ClassVar, TypeVar, cast

from pydantic import BaseModel, ConfigDict, Field

from warehouse.discovery import subject_modules
from warehouse.overrides import Overrides


class Strict(BaseModel):
    """For a table nested inside a section."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


class SettingsSection(Strict):
    """One `[table]` of zarisk.toml. An asset is recomputed when anything in a section that it takes changes."""

    section: ClassVar[str]
    is_assumption: ClassVar[bool] = True
    """False for what cannot change a result, such as addresses. It stays out of editions and reports."""

    def conflict(self, settings: "Settings") -> str | None:
        """What is wrong, if this section cannot hold together with another."""
        return None


SectionT = TypeVar("SectionT", bound=SettingsSection)


@cache
def section_types() -> dict[str, type[SettingsSection]]:
    declared = [value for module in subject_modules("assets", "settings") for value in vars(module).values()]
    found = {v for v in declared if isinstance(v, type) and issubclass(v, SettingsSection) and "section" in vars(v)}
    by_name = {kind.section: kind for kind in sorted(found, key=lambda kind: (kind.__module__, kind.section))}
    if len(by_name) < len(found):
        raise TypeError("two settings classes have the same section name")
    return by_name


@dataclass(frozen=True)
class Settings:
    sections: Mapping[str, SettingsSection]

    @classmethod
    def defaults(cls) -> "Settings":
        return cls({name: kind() for name, kind in section_types().items()})

    def __getitem__(self, kind: type[SectionT]) -> SectionT:
        return cast(SectionT, self.sections[kind.section])

    def replacing(self, *sections: SettingsSection) -> "Settings":
        return Settings({**self.sections, **{section.section: section for section in sections}})

    def assumptions(self) -> dict[str, dict[str, Any]]:
        return {n: json.loads(s.model_dump_json()) for n, s in self.sections.items() if s.is_assumption}


class RandomSettings(SettingsSection):
    """Randomness."""

    section: ClassVar[str] = "random"
    seed: int = Field(default=1921, ge=0, lt=2**32, description="The one seed behind every simulation.")


class ComputeSettings(SettingsSection):
    """Where backtests, sweeps and very large simulations run. Results are the same wherever they do."""

    section: ClassVar[str] = "compute"
    is_assumption: ClassVar[bool] = False
    scheduler: str = Field(
        default="", description="Address of a Dask scheduler, such as tcp://host:8786. Empty: compute on this machine."
    )
    scheduler_wait_seconds: float = Field(
        default=60, gt=0, le=3600, description="How long to wait for the scheduler, or for it to have a worker."
    )
    processes: int = Field(
        default=0,
        ge=0,
        le=64,
        description="Processes that share a long job on this machine. 0: one a core, up to four. 1 uses least memory.",
    )


class CatalogueSettings(Overrides, SettingsSection):
    """Your changes to the catalogue of series. A line that starts with `catalogue.` can stand anywhere in the file."""

    section: ClassVar[str] = "catalogue"
