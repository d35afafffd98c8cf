"""What every workflow script shares: a log, its provenance, and readable errors."""

import gc
import logging
import os
import resource
import sys
import time
import warnings
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, Protocol

from voroedge.core.errors import InputError
from voroedge.core.process import exiting_on_sigterm
from voroedge.core.provenance import recording
from voroedge.core.storage import read_made_by


class Job(Protocol):
    """The object that Snakemake hands to a script."""

    rule: str
    threads: int
    input: Any
    output: Any
    log: Any
    params: Any
    wildcards: Any


def run_rule(script: Mapping[str, Any]) -> None:
    """Calls the script's function of the rule's name, or of its param `step` if it has one."""
    job = script["snakemake"]
    run(script[job.params.get("step", job.rule)], job)


def run(main: Callable[[Job], None], job: Job) -> None:
    """Everything goes to the job's log; warnings and errors reach the terminal as well."""
    start = time.perf_counter()
    gc.freeze()  # The collector need not search the libraries again and again.
    gc.set_threshold(50_000)
    with Path(job.log[0]).open("w", encoding="utf-8", buffering=1) as file:
        # At the descriptor, since Pythia prints from C++.
        os.dup2(file.fileno(), sys.stdout.fileno())
        terminal = logging.StreamHandler()
        terminal.setLevel(logging.WARNING)
        logging.basicConfig(
            format="voroedge %(levelname)s: %(message)s",
            handlers=[logging.StreamHandler(file), terminal],
            force=True,
        )
        log = logging.getLogger("voroedge")
        warnings.showwarning = lambda message, *_, **__: log.warning("%s", message)
        log.setLevel(logging.INFO)
        try:
            with exiting_on_sigterm(), recording(*_lineage(job)):
                main(job)
        except InputError as error:
            log.error("%s", error)
            sys.exit(1)
        except OSError as error:
            log.error("%s: %s", error.filename or ", ".join(job.output), error.strerror or error)
            sys.exit(1)
        except Exception:
            log.exception("%s failed", job.rule)
            sys.exit(1)
        seconds = time.perf_counter() - start
        log.info("wrote %s in %.1f s and %d MB", ", ".join(job.output), seconds, _peak_megabytes())
        sys.stdout.flush()
    gc.freeze()  # Nor need it search at the exit, which took a fifth of a short job's time.


def _lineage(job: Job) -> tuple[dict[str, Any], int | None]:
    """The settings of this job and of those before it, by rule; and the seed that they used."""
    # An address may hold a token, and only the main process knows the files' versions.
    params = {key: one for key, one in job.params.items() if key not in ("address", "versions")}
    seed = params.pop("seed", None)
    settings: dict[str, Any] = {}
    for path in job.input:
        if path.startswith("results/") and path.endswith(".parquet"):
            earlier = read_made_by(path)
            settings |= earlier["settings"]
            seed = earlier["seed"] if seed is None else seed
    return settings | {job.rule: params, "wildcards": dict(job.wildcards.items())}, seed


def _peak_megabytes() -> int:
    # getrusage would count the memory of the Snakemake that this process was forked from.
    status = Path("/proc/self/status")
    if status.exists():
        return int(status.read_text().partition("VmHWM:")[2].split()[0]) >> 10
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss >> 20
