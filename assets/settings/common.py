"""Settings that belong to no one subject."""

from typing import ClassVar

from pydantic import Field

from assets.settings.base import Section


class RandomSettings(Section):
    """Randomness."""

    section: ClassVar[str] = "random"
    seed: int = Field(default=1921, ge=0, lt=2**32, description="The one seed behind every simulation.")


class ComputeSettings(Section):
    """Where backtests, sweeps and very large simulations run. Results are the same wherever they do."""

    section: ClassVar[str] = "compute"
    is_assumption: ClassVar[bool] = False
    scheduler: str = Field(
        default="", description="Address of a Dask scheduler, such as tcp://host:8786. Empty: compute on this machine."
    )
    scheduler_wait_seconds: float = Field(
        default=60, gt=0, le=3600, description="How long to wait for the scheduler, or for it to have a worker."
    )


class AutomationSettings(Section):
    """Unattended runs, under `zarisk ui`."""

    section: ClassVar[str] = "automation"
    is_assumption: ClassVar[bool] = False
    webhook_url: str = Field(
        default="", pattern=r"^(https?://\S+)?$", description="Receives a JSON POST when a run fails. Empty: no call."
    )
    inbox_quiet_seconds: float = Field(
        default=10, ge=0, le=3600, description="A file in the inbox counts as fully copied once unchanged this long."
    )
