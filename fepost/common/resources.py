"""The threads, memory and cluster that a run may use."""

import os
import re
from dataclasses import dataclass

from fepost.errors import InputError


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@dataclass(frozen=True)
class Resources:
    """How a run may use the machine. None of it changes a result."""

    threads: int | None = None
    """Threads, or worker processes of a local cluster; by default one for each core"""
    memory: int = 2**30
    """Bytes for the chunks in progress"""
    scheduler: str | None = None
    """"local", or the address of a Dask scheduler"""

    @classmethod
    def of(cls, threads: int | None, memory: int | str | None, scheduler: str | None) -> "Resources":
        """From a user's words: memory is in MB, or has a unit."""
        if threads is not None and not 1 <= threads <= 1024:
            raise InputError(f"threads must be from 1 to 1024, not {threads}.")
        if memory is None:
            return cls(threads, scheduler=scheduler)
        size = re.fullmatch(r"(\d+\.?\d*) *(?:([MGT])i?B?)?", str(memory).strip(), re.IGNORECASE)
        if size is None or not float(size[1]):
            raise InputError(f"memory must be in MB or GB, such as 500MB or 4GB, not '{memory}'.")
        return cls(threads, int(float(size[1]) * 1024 ** (2 + "MGT".index((size[2] or "M").upper()))), scheduler)

    @property
    def workers(self) -> int:
        return self.threads or usable_cores()
