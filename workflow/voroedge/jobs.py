"""What every workflow script shares: a log file, and errors that a user can read."""

import logging
import os
import sys
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any, Protocol

from voroedge.errors import InputError


class Job(Protocol):
    """The object that Snakemake hands to a script."""

    rule: str
    threads: int
    input: Any
    output: Any
    log: Any
    params: Any
    wildcards: Any


def run(main: Callable[[Job], None], job: Job) -> None:
    """Everything goes to the job's log; warnings and errors reach the terminal as well."""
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
            main(job)
        except InputError as error:
            log.error("%s", error)
            sys.exit(1)
        except Exception:
            log.exception("%s failed", job.rule)
            sys.exit(1)
        log.info("wrote %s", ", ".join(job.output))
