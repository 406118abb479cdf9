"""Settings of one home, read from `tiebout.toml` in it or from the file that TIEBOUT_CONFIG names."""

import os
import tomllib
from pathlib import Path
from typing import Literal

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from tiebout.pipeline.engine.errors import InputError

FILE_NAME = "tiebout.toml"
GIGABYTE = 10**9


class Section(BaseModel):
    """A misspelt setting is an error, never ignored."""

    model_config = ConfigDict(extra="forbid", frozen=True)


class DownloadSettings(Section):
    contact: str | None = Field(default=None, pattern=r"^[!-?A-~]+@[!-?A-~]+$")
    timeout_seconds: float = Field(default=60, gt=0)
    attempts: int = Field(default=5, ge=1)
    backoff_seconds: float = Field(default=2, ge=0)
    longest_wait_seconds: float = Field(default=300, ge=0)
    pause_seconds: float = Field(default=1, ge=0)
    # Download beside a mirror, which then holds only the files that were fetched by hand.
    with_mirror: bool = False
    # The start of an address and what replaces it; a source's name and all of its addresses.
    addresses: dict[str, str] = {}
    sources: dict[str, list[str]] = {}


class Limits(Section):
    """The defaults admit the largest agency file: a year of QCEW quarters, 2 GB unpacked."""

    file_bytes: int = Field(default=2 * GIGABYTE, gt=0)
    unpacked_bytes: int = Field(default=4 * GIGABYTE, gt=0)
    workbook_bytes: int = Field(default=GIGABYTE // 2, gt=0)
    members: int = Field(default=20_000, gt=0)
    rows: int = Field(default=25_000_000, gt=0)


class ExecutorSettings(Section):
    kind: Literal["local", "dask"] = "local"
    address: str | None = None
    workers: int = Field(default=2, ge=1)


class RefreshSettings(Section):
    cron: str = "0 6 15 12 *"
    timezone: str = "UTC"
    mirror: Path | list[Path] | None = None
    areas: list[str] = ["states"]
    poll_seconds: int = Field(default=3600, ge=1)
    download_poll_seconds: int = Field(default=7 * 86_400, ge=0)
    stale_after_days: int = Field(default=450, ge=1)
    oldest_edition_years: int = Field(default=10, ge=0)
    revision_percent: float = Field(default=5, gt=0)
    lost_rows_percent: float = Field(default=1, ge=0, le=100)
    strict: bool = False


class Configuration(Section):
    download: DownloadSettings = DownloadSettings()
    # The start of a file's new name, and the start that Tiebout knows it by.
    renames: dict[str, str] = {}
    limits: Limits = Limits()
    executor: ExecutorSettings = ExecutorSettings()
    refresh: RefreshSettings = RefreshSettings()


def default_home() -> Path:
    return Path(os.environ.get("TIEBOUT_HOME") or "tiebout-data")


def load_configuration(home: Path) -> Configuration:
    """The home's settings; the defaults if it has no file."""
    named = os.environ.get("TIEBOUT_CONFIG")
    path = Path(named) if named else home / FILE_NAME
    if not named and not path.exists():
        settings = {}
    else:
        try:
            settings = tomllib.loads(path.read_text(encoding="utf-8"))
        except (OSError, ValueError) as error:
            raise InputError(path, None, f"cannot be read ({error})") from None
    if contact := os.environ.get("TIEBOUT_CONTACT"):
        settings.setdefault("download", {})["contact"] = contact
    try:
        return Configuration.model_validate(settings)
    except ValidationError as error:
        # Name the setting and not its value, which may hold a key.
        faults = (f"{'.'.join(map(str, e['loc']))}: {e['msg']}" for e in error.errors())
        raise InputError(path, None, "; ".join(faults)) from None
