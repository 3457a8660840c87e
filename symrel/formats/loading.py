"""Opening and unpacking a file, and the one place where bytes become text."""

from __future__ import annotations

import codecs
import gzip
import os
import re
import zlib
from io import BytesIO
from pathlib import Path
from typing import IO

from symrel.errors import InputError
from symrel.formats.foreign import refuse_binary
from symrel.formats.source import MAX_BYTES, Readable, Source

# UTF-32's little-endian mark starts with UTF-16's, so it comes first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
    codecs.BOM_UTF8: "utf-8",
}
_PACKED = {
    b"\x1f\x8b": ("a gzip file inside another", "unpack it first"),
    b"\xfd7zXZ\x00": ("an xz file", "unpack it first"),
    b"BZh91AY&SY": ("a bzip2 file", "unpack it first"),
    b"%PDF-": ("a PDF document", "give the links as CSV"),
}
_DECLARATION = re.compile(rb"""\s*<\?xml[^>]*?encoding\s*=\s*["']([\w.-]{1,40})["']""")
# Python also has codecs that are no character sets, such as unicode_escape.
_CHARACTER_SETS = ("iso", "cp", "mac", "koi", "gb", "big5", "euc", "shift", "tis")
_UNICODE = ("utf-8", "utf-16", "utf-32", "ascii")
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x1a\x1c-\x1f\x7f]")
_LINE_END = re.compile(r"\r+\n|\r+|[\x85\u2028\u2029]")
_REMEDY = "save the file as UTF-8, or name its encoding, as in --encoding cp1250"
_NOT_TEXT = "this is not a text file", "give a CSV table, an edge list, GraphML or GML"


def load(path: Readable, encoding: str | None = None, *, overrule: bool = True) -> Source:
    """Read a named or an open file to its end.

    Unless it is to `overrule` the file, `encoding` serves only for one that is not Unicode.
    """
    if isinstance(path, str | os.PathLike):
        source = Source(os.fsdecode(path) or "''")
    elif hasattr(path, "read"):
        name = getattr(path, "name", None)
        source = Source(name if name and isinstance(name, str) else "<input>")
    else:
        raise InputError(f"cannot read a {type(path).__name__}", "give a path or an open file")
    return fill(source, path, encoding, overrule=overrule)


def fill(
    source: Source, path: Readable, encoding: str | None = None, *, overrule: bool = True
) -> Source:
    """Give a source the text of a file, or its bytes if it is a zip archive."""
    content = _content(source, path)
    if isinstance(content, bytes) and content.startswith(b"\x1f\x8b"):
        content = _unpacked(source, content)
    is_archive = isinstance(content, bytes) and content.startswith(b"PK\x03\x04")
    if encoding is not None and overrule and (is_archive or isinstance(content, str)):
        kind = "a workbook states its own" if is_archive else "the file was opened as text"
        source.note(None, f"the encoding is not used, as {kind}")
    if isinstance(content, bytes):
        refuse_binary(source, content)
        if is_archive:
            source.archive = content
            return source
        content = _decode(source, content, encoding, overrule=overrule)
    source.text = _tidy(source, content)
    if not source.text.strip():
        raise source.error(None, "the file is empty", "check that it was saved")
    return source


def _content(source: Source, path: Readable) -> bytes | str:
    try:
        if not isinstance(path, str | os.PathLike):
            return _drain(source, path)
        if Path(source.name).is_dir():
            raise source.error(None, "this is a directory", "name a network file in it")
        with Path(source.name).open("rb") as file:
            source.check_size(os.fstat(file.fileno()).st_size)
            return _drain(source, file)
    except InputError:
        raise
    except FileNotFoundError:
        raise source.error(None, "there is no such file", "check its name and folder") from None
    except UnicodeDecodeError as error:
        raise source.error(
            None, f"this is not {error.encoding}", "open it in binary mode"
        ) from None
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise source.error(None, f"cannot read it ({reason})", "give a readable file") from None


def _unpacked(source: Source, packed: bytes) -> bytes:
    try:
        with gzip.GzipFile(fileobj=BytesIO(packed)) as file:
            content = file.read(MAX_BYTES + 1)
    except (OSError, EOFError, zlib.error) as error:
        raise source.error(None, f"this gzip file is damaged ({error})", "pack it again") from None
    source.check_size(len(content), "unpacked file")
    return content


def _drain(source: Source, file: IO[bytes] | IO[str]) -> bytes | str:
    """Read to the end in pieces, since a pipe has no size, and may give less than is asked."""
    pieces = []
    size = 0
    while piece := file.read(1 << 20):
        pieces.append(piece)
        size += len(piece)
        source.check_size(size)
    text = "".join(piece for piece in pieces if isinstance(piece, str))
    return text or b"".join(piece for piece in pieces if not isinstance(piece, str))


def _decode(source: Source, data: bytes, asked: str | None, *, overrule: bool) -> str:
    """Decode as `asked`, else as the file says, else as UTF-8, else as Windows-1252 with a note."""
    for signature, (kind, remedy) in _PACKED.items():
        if data.startswith(signature):
            raise source.error(None, f"this is {kind}", remedy)
    stated = None if asked is None else _asked(source, asked)
    if stated and not overrule and (_marked(data) or _is_utf8(data)):
        stated = None
    stated = stated or _marked(data) or _declared(source, data)
    try:
        return data.decode(stated or "utf-8")
    except UnicodeDecodeError as error:
        line = len(_LINE_END.sub(_line_feeds, _before(data, error.start, stated)).split("\n"))
        problem = f"byte 0x{data[error.start]:02x} is not {(stated or 'utf-8').upper()}"
        if not stated and _CONTROL.search(data.decode("latin-1").rstrip("\x1a")):
            raise source.error(None, *_NOT_TEXT) from None
        if stated or (text := _as_code_page(data)) is None:
            raise source.error(line, problem, _REMEDY) from None
        sample = text[max(error.start - 12, 0) : error.start].rpartition("\n")[2]
        sample += text[error.start : error.start + 12].splitlines()[0]
    source.note(
        line,
        f"the file is not UTF-8 and was read as Windows-1252, which gives {sample!r}; "
        f"if that is wrong, {_REMEDY}",
    )
    return text


def _tidy(source: Source, text: str) -> str:
    """Text with one kind of line end, and without marks that nobody sees."""
    # Files joined end to end have byte-order marks inside; DOS ends a file with Ctrl-Z.
    text = text.replace("\ufeff", "").replace("\u200b", "").rstrip("\x1a")
    if _CONTROL.subn("", text)[1] > len(text) / 10:
        raise source.error(None, *_NOT_TEXT)
    text = _LINE_END.sub(_line_feeds, text)
    if stray := re.search(r"[\x00\ud800-\udfff]", text):
        line = text.count("\n", 0, stray.start()) + 1
        raise source.error(
            line, f"{stray[0]!r} is not text", "remove it, and save the file as UTF-8"
        )
    return text


def _line_feeds(ends: re.Match[str]) -> str:
    return "\n" if ends[0].endswith("\n") else "\n" * len(ends[0])


def _before(data: bytes, end: int, encoding: str | None) -> str:
    return data[:end].decode(encoding or "utf-8", "replace")


def _marked(data: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero bytes beside each ASCII character.
    even, odd = data[0:2000:2], data[1:2000:2]
    if odd.count(0) > len(odd) / 2 > 4 * even.count(0):
        return "utf-16-le"
    if even.count(0) > len(even) / 2 > 4 * odd.count(0):
        return "utf-16-be"
    return None


def _declared(source: Source, data: bytes) -> str | None:
    if (match := _DECLARATION.match(data[:1000])) is None:
        return None
    if (encoding := _character_set(match[1].decode())) is None:
        raise source.error(1, f"the encoding {match[1].decode()!r} is unknown", _REMEDY)
    # A file that truly is in UTF-16 would not have matched.
    return encoding if encoding.startswith(_CHARACTER_SETS) else "utf-8"


def _asked(source: Source, name: str) -> str:
    if not isinstance(name, str) or (encoding := _character_set(name)) is None:
        raise source.error(
            None, f"the encoding {name!r:.60} is unknown", "give one such as utf-8, cp1250 or sjis"
        )
    return encoding


def _character_set(name: str) -> str | None:
    try:
        encoding = codecs.lookup(name).name
    except (LookupError, ValueError):
        return None
    return encoding if encoding.startswith((*_CHARACTER_SETS, *_UNICODE)) else None


def _is_utf8(data: bytes) -> bool:
    return data.decode("utf-8", "ignore").encode() == data


def _as_code_page(data: bytes) -> str | None:
    """The text as Windows-1252; None if part is UTF-8, so that a name could get two spellings."""
    if not data.decode("utf-8", "ignore").isascii():
        return None
    try:
        return data.decode("cp1252")
    except UnicodeDecodeError:
        return None
