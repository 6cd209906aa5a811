"""How many CPUs this process has been granted."""

import math
import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path, PurePosixPath

# Slurm, Grid Engine, PBS and LSF say so here, also where they do not enforce it.
_SCHEDULER_VARIABLES = (
    "SLURM_CPUS_PER_TASK",
    "SLURM_CPUS_ON_NODE",
    "NSLOTS",
    "NCPUS",
    "LSB_DJOB_NUMPROC",
)


def granted_cpus() -> int:
    """The least of the affinity mask, the cgroup quotas and a scheduler's grant."""
    has_affinity = hasattr(os, "sched_getaffinity")
    limits = [len(os.sched_getaffinity(0)) if has_affinity else os.cpu_count() or 1]
    grants = (os.environ.get(name, "") for name in _SCHEDULER_VARIABLES)
    limits += [int(grant) for grant in grants if grant.isdecimal()]
    with suppress(OSError):
        limits += cgroup_quotas(Path("/sys/fs/cgroup"), Path("/proc/self/cgroup").read_text())
    return max(1, min(limits))


def cgroup_quotas(root: Path, memberships: str) -> Iterator[int]:
    """The quota, in CPUs, of each cgroup that has one, from the process's own up to the root."""
    for membership in memberships.splitlines():
        _, controllers, path = membership.split(":", 2)
        if not controllers:  # version 2
            mounts, files = [root], ["cpu.max"]
        elif "cpu" in controllers.split(","):
            # The mount may list them in another order: "cpu,cpuacct" for "cpuacct,cpu".
            named = (mount for mount in root.glob("*cpu*") if "cpu" in mount.name.split(","))
            mounts = sorted({mount.resolve() for mount in named})
            files = ["cpu.cfs_quota_us", "cpu.cfs_period_us"]
        else:
            continue
        group = PurePosixPath(path.lstrip("/"))
        for folder in (mount / level for mount in mounts for level in (group, *group.parents)):
            with suppress(OSError, ValueError):  # no such file, or "max"
                quota, period = map(int, " ".join((folder / f).read_text() for f in files).split())
                if quota > 0:
                    yield math.ceil(quota / period)
