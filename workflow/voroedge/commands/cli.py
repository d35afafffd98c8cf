"""The `voroedge` command: flags in, one call to the library, and messages on stderr."""

import argparse
import importlib
import logging
import os
import re
import sys
import warnings
from collections.abc import Sequence
from dataclasses import asdict
from json import dumps
from pathlib import Path
from typing import Any, NoReturn

from tqdm import tqdm

from voroedge.commands.example import example
from voroedge.commands.flags import build_parser
from voroedge.commands.masses import stream_masses
from voroedge.commands.study import launch
from voroedge.commands.tag import tag
from voroedge.core.errors import InputError
from voroedge.core.process import exiting_on_sigterm
from voroedge.core.provenance import plain, version
from voroedge.core.storage import FORMAT_VERSION
from voroedge.inputs.options import InputOptions


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        _say(f"{self.prog}: error: {message}; see {self.prog} --help")
        sys.exit(2)


class _Messages(logging.Handler):
    """It also keeps the cross sections that it has shown, for the JSON."""

    def __init__(self) -> None:
        super().__init__()
        self.cross_sections: list[dict[str, Any]] = []

    def emit(self, record: logging.LogRecord) -> None:
        self.cross_sections += getattr(record, "cross_sections", [])
        for line in record.getMessage().split("\n"):
            _say(line)


def _say(line: str) -> None:
    # Names and values from a file must not steer the terminal.
    printable = re.sub(r"[\x00-\x1f\x7f-\x9f]", lambda found: ascii(found[0])[1:-1], line)
    try:
        tqdm.write(printable, file=sys.stderr)
        sys.stderr.flush()
    except OSError:  # No one reads the messages any more, which is no reason to lose the result.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stderr.fileno())


def _report(
    command: str, files: list[str], messages: _Messages, json: bool = False, **options: Any
) -> None:
    """On stdout. The JSON has the warnings too, since a script may not read stderr."""
    show, doubts = warnings.showwarning, []

    def keep(message: Any, *place: Any) -> None:
        doubts.append(str(message))
        show(message, *place)

    warnings.showwarning = keep  # type: ignore[assignment]
    # Only now, since these need scipy.
    module = importlib.import_module(f"voroedge.commands.{command}")
    result = getattr(module, command)(*[files] * bool(files), progress=True, **options)
    settings = plain(({"files": files} if files else {}) | options)
    provenance = {"format": FORMAT_VERSION, "version": version(), "settings": settings}
    provenance |= {"cross_sections": messages.cross_sections} if messages.cross_sections else {}
    if json:
        print(dumps(asdict(result) | {"warnings": doubts} | provenance, indent=1))
    else:
        print(result if command == "reach" else result.message)


def main(arguments: Sequence[str] | None = None) -> int:
    if sys.stderr is None:  # It was closed, and an output file must not get its number.
        sys.stderr = Path(os.devnull).open("w")  # noqa: SIM115
    words = list(sys.argv[1:] if arguments is None else arguments)
    for flag in {"--box", "--slices"} & set(words[:-1]):
        # argparse would take -1:1,-1:1 for a flag.
        at = words.index(flag)
        words[at : at + 2] = [f"{flag}={words[at + 1]}"]
    options = vars(build_parser(_Parser).parse_args(words))
    command, files = options.pop("command"), options.pop("files", [])
    log, handler = logging.getLogger("voroedge"), _Messages()
    log.addHandler(handler)
    log.setLevel(logging.INFO)
    try:
        with exiting_on_sigterm(), warnings.catch_warnings(action="always", category=UserWarning):
            warnings.showwarning = lambda message, *_, **__: _say(f"voroedge: warning: {message}")
            if command == "study":
                launch(options["output"], options.get("rest", []))
            elif command == "example":
                print(*example(options["output"]), sep="\n")
            elif command == "masses":
                stream_masses(files, options["output"], InputOptions.among(options))
            elif command == "tag":
                tag(files, progress=True, **options)
            else:
                _report(command, files, handler, **options)
    except InputError as error:
        _say(f"voroedge: error: {error}")
    except OSError as error:
        place = error.filename or "stdout"
        _say(f"voroedge: error: {place}: {error.strerror or error}")
    except MemoryError:
        _say(f"voroedge: error: {', '.join(files) or command}: out of memory")
    except KeyboardInterrupt:
        return 130
    else:
        return 0
    finally:
        log.removeHandler(handler)
    return 1
