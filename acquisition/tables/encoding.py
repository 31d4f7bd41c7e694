"""The encoding of a text table, and its lines in batches."""

import codecs
from collections.abc import Iterator
from pathlib import Path

from acquisition.errors import InputError

LONGEST_LINE = 1 << 18  # characters, and also the size of a batch

_MARKS = {  # UTF-32 comes first because its little-endian mark starts with UTF-16's
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}


def text_encoding(head: bytes) -> str | None:
    """The encoding of a file that starts with these bytes, or None if it is not text."""
    for mark, encoding in _MARKS.items():
        if head.startswith(mark):
            return encoding
    if b"\0" in head:
        # A table is mostly ASCII, whose high byte in UTF-16 is zero.
        even, odd = head[0::2].count(0), head[1::2].count(0)
        if max(even, odd) > len(head) / 4 and min(even, odd) <= len(head) / 100:
            return "utf-16-le" if odd > even else "utf-16-be"
        return None
    try:
        codecs.getincrementaldecoder("utf-8")().decode(head)
    except UnicodeDecodeError:
        # Digits are the same in every code page, so the wrong one can only garble a heading.
        return "cp1252"
    return "utf-8"


def text_batches(path: Path, encoding: str) -> Iterator[str]:
    """The file in runs of whole lines, each line ended by a line feed."""
    try:
        with path.open(encoding=encoding, errors="replace") as file:
            while text := file.read(LONGEST_LINE):
                text += file.readline(LONGEST_LINE)
                last = text.rfind("\n", 0, -1) + 1
                if len(text) - last > LONGEST_LINE:
                    raise InputError(
                        f"{path}: a line may be at most {LONGEST_LINE:,} characters; "
                        "put each row on a line of its own"
                    )
                # Old DOS programs end a file with Ctrl-Z.
                yield text if text.endswith("\n") else text.rstrip("\x1a") + "\n"
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
