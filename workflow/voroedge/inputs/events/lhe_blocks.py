"""Finding the event blocks of a Les Houches file. Real headers are seldom valid XML."""

import re
from collections.abc import Generator, Iterator
from dataclasses import dataclass, field
from pathlib import Path

from voroedge.core.errors import InputError, warn
from voroedge.core.streams import LONGEST_LINE, CutShort, text_blocks
from voroedge.inputs.events.text_formats import cut_short

LONGEST_EVENT = 2**23
MOST_BYTES_BETWEEN_EVENTS = 2**26
_MOST_MARKS_BETWEEN_EVENTS = 10**6
_LONGEST_INIT, _MOST_INITS = 2**17, 1000
_LONGEST_TAG_LINE = 2**14

_MARK = re.compile(rb"<(?:event|/?header|/?init|/?LesHouchesEvents)(?![\w-])|<!--|<!\[CDATA\[")
_MARK_IN_COMMENT = re.compile(_MARK.pattern + rb"|-->|\]\]>")
_INIT = re.compile(rb"<init(?![\w-])")
_SIMPLIFIED = re.compile(rb"<MA5Format>\s*Simplified")
_NEWLINE = ord("\n")
_HEADING = re.compile(rb"[^<>]*>\s*\d+\s+[-+]?\d+\s+[-+.\d]")


class _Unbroken(Exception):
    """Where in the text a tag stands far from any line's start."""


@dataclass
class Frames:
    """Whole events in a stretch of the file: where each one's content starts and ends in `text`."""

    text: bytes
    first_line: int
    progress: float
    spans: list[tuple[int, int]] = field(default_factory=list)

    def line(self, offset: int) -> int:
        return self.first_line + self.text.count(b"\n", 0, offset)


@dataclass
class Framer:
    """Events count between </init> and the closing tag, outside the header and comments."""

    path: Path
    allow_truncated: bool
    # A file that another names may hold nothing but events.
    is_bare: bool = False
    # Whether the header announces a detector's objects, as MadAnalysis 5 writes them.
    is_simplified: bool = False
    whole: int = 0
    strays: int = 0
    idle_bytes: int = 0
    idle_marks: int = 0
    comments: int = 0
    seen_init: bool = False
    is_open: bool = False
    in_header: bool = False
    # By XML's rule the first --> ends a comment, however many were opened.
    may_have_ended: bool = False
    inits: list[bytes] = field(default_factory=list)
    earlier: bytes = b""

    def __iter__(self) -> Iterator[Frames]:
        rest, line, cut = b"", 1, None
        self.seen_init = self.is_open = self.is_bare
        try:
            for block, progress in text_blocks(self.path):
                frames = Frames(rest + block, line, progress)
                done = yield from self._scanned(frames, frames.text.rfind(b"\n") + 1)
                self.earlier = frames.text[max(done - _LONGEST_INIT, 0) : done]
                rest, line = frames.text[done:], frames.line(done)
                self._check_sizes(rest, line, done)
        except CutShort as error:
            cut = error.cause
        frames = Frames(rest + b"\n", line, 1.0)
        done = yield from self._scanned(frames, len(frames.text))
        if done < len(frames.text):
            cut = f"the file is cut short inside the event at line {frames.line(done)}"
        self._finish(cut)

    def _scanned(self, frames: Frames, stop: int) -> Generator[Frames, None, int]:
        """Hands over the whole events before a fault too, so that a limit on events can end it."""
        try:
            done = self._scan(frames, stop)
        except _Unbroken as fault:
            yield frames
            limit = f"the limit of {_LONGEST_TAG_LINE >> 10} kB for a line with an event's tag"
            place = f"{self.path}, line {frames.line(fault.args[0])}"
            raise InputError(f"{place}: is over {limit}; have the line breaks been lost?") from None
        except InputError:
            yield frames
            raise
        yield frames
        return done

    def _scan(self, frames: Frames, stop: int) -> int:
        """Fills in the spans; returns how far it got, which is short of an unfinished event."""
        text, at = frames.text, 0
        self.is_simplified |= not self.whole and bool(_SIMPLIFIED.search(text))
        while found := (_MARK_IN_COMMENT if self.comments else _MARK).search(text, at, stop):
            mark, at = found.group(), found.end()
            if mark != b"<event" or self.comments or self.in_header or not self.is_open:
                self._follow(mark, text, found.start())
                if self.idle_marks > _MOST_MARKS_BETWEEN_EVENTS:
                    return stop
                continue
            if _is_remark(text, found.start()):
                at = text.find(b"\n", at)
                continue
            # Most events hold no other tag, and a search for one byte is the fastest.
            end, inner = text.find(b"<", at, stop), -1
            if not text.startswith(b"\n</event", end - 1, stop):
                end = _find_tag(text, b"</event", at, stop)
                inner = _find_tag(text, b"<event", at, stop if end < 0 else end)
            if inner >= 0:
                self._cut(f"the event at line {frames.line(at)} is cut short by another")
            elif end < 0:
                return found.start()
            else:
                frames.spans.append((text.find(b">", at, end) + 1 or at, end))
                self.whole += 1
                self.idle_marks, self.idle_bytes, at = 0, -end, end
        return stop

    def _follow(self, mark: bytes, text: bytes, start: int) -> None:
        self.idle_marks += 1
        if mark == b"</init" and not self.comments and len(self.inits) < _MOST_INITS:
            before = (self.earlier + text[max(start - _LONGEST_INIT, 0) : start])[-_LONGEST_INIT:]
            self.inits += [before[found.start() :] for found in _INIT.finditer(before)][-1:]
        if self.in_header:
            self.in_header = mark != b"</header"
            if mark == b"</init":
                self.seen_init = self.is_open = True
        elif mark in (b"<!--", b"<![CDATA["):
            self.may_have_ended &= self.comments > 0
            self.comments += 1
        elif mark in (b"-->", b"]]>"):
            self.comments, self.may_have_ended = self.comments - 1, True
        elif self.comments and not (self.may_have_ended and mark in (b"<init", b"<header")):
            # Text after one file's end may leave a comment open when the next file starts.
            if mark == b"<LesHouchesEvents" and not self.is_open and self.seen_init:
                self.comments = 0
        else:
            self.comments = 0
            self._follow_structure(mark, text, start)

    def _follow_structure(self, mark: bytes, text: bytes, start: int) -> None:
        if mark == b"<header":
            self.in_header = not text.startswith(b"/", max(text.find(b">", start) - 1, 0))
        elif mark == b"</init":
            self.seen_init = self.is_open = True
        elif mark == b"<event":
            self.strays += bool(_HEADING.match(text, start + 1, start + 1000))
        elif mark in (b"</LesHouchesEvents", b"<LesHouchesEvents"):
            if self.is_open and mark == b"<LesHouchesEvents":
                self._warn_unclosed()
            self.is_open = False

    def _check_sizes(self, rest: bytes, line: int, done: int) -> None:
        self.idle_bytes += done
        place = f"{self.path}, line {line}"
        if len(rest) - rest.rfind(b"\n") > LONGEST_LINE:
            raise InputError(f"{place}: a line is longer than the limit of {LONGEST_LINE >> 20} MB")
        if len(rest) > LONGEST_EVENT:
            raise InputError(f"{place}: an event is over the limit of {LONGEST_EVENT >> 20} MB")
        if (
            self.idle_bytes > MOST_BYTES_BETWEEN_EVENTS
            or self.idle_marks > _MOST_MARKS_BETWEEN_EVENTS
        ):
            raise InputError(
                f"{place}: no event within the limit of {MOST_BYTES_BETWEEN_EVENTS >> 20} MB "
                f"or {_MOST_MARKS_BETWEEN_EVENTS:,} tags, after {self.whole} whole events"
            )

    def _cut(self, cause: str) -> None:
        cut_short(f"{self.path}: {cause}, after {self.whole} whole events", self.allow_truncated)

    def _warn_unclosed(self) -> None:
        warn(
            f"{self.path}: no closing tag after {self.whole} events; "
            "the generator may not have finished"
        )

    def _finish(self, cut: str | None) -> None:
        if not self.seen_init:
            raise InputError(f"{self.path}: {cut or 'is not an LHE file'}: it has no <init> block")
        if cut:
            self._cut(cut)
        elif self.in_header or (self.comments and self.is_open):
            self._cut(f"a {'header' if self.in_header else 'comment'} is never closed")
        elif self.is_open and not self.is_bare:
            self._warn_unclosed()
        if self.strays:
            warn(
                f"{self.path}: skipped {self.strays} events before <init> or after the closing tag"
            )


def _is_remark(text: bytes, at: int) -> bool:
    if text[at - 1] == _NEWLINE:
        return False
    start = text.rfind(b"\n", max(at - _LONGEST_TAG_LINE, 0), at) + 1
    if at - start > _LONGEST_TAG_LINE:
        raise _Unbroken(at)
    return text[start:at].lstrip().startswith(b"#")


def _find_tag(text: bytes, tag: bytes, start: int, stop: int) -> int:
    """The first that is not in a # line, or -1."""
    at = text.find(tag, start, stop)
    while at >= 0 and _is_remark(text, at):
        at = text.find(tag, text.find(b"\n", at) + 1, stop)
    return at
