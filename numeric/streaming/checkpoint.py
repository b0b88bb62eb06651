"""Checkpoint files: a line with the format's version, a line with a SHA-256 digest, and JSON.

Every number is written exactly: doubles in hexadecimal or as base64 of little-endian bytes, and Fractions and
mpf as ratios of hexadecimal integers. Nothing in a file is ever run.
"""

import base64
import errno
import hashlib
import io
import json
import os
import re
import secrets
import shutil
from fractions import Fraction
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from ...core import BadData, BadNotation, BadParameter, parse
from ..arithmetic import Arithmetic, exact
from ..interrupts import sheltered
from .ledger import Ledger
from .packing import arithmetic_named, pack, unpack

VERSION = 1

_HEADER = re.compile(rb"tavc checkpoint (\d{1,9})\n")
_PACKED = {"doubles": "<f8", "integers": "<i8"}


def write(ledger: Ledger, path: str | os.PathLike[str]) -> None:
    """A signal waits until the file is in place."""
    sheltered(lambda: _replace(Path(path), _contents(ledger)))


def read(path: str | os.PathLike[str]) -> Ledger:
    with open(path, "rb") as file:
        return sheltered(_ledger_of, _checked_body(file, path), path)


def _contents(ledger: Ledger) -> bytes:
    """The file, once it has been read back."""
    try:
        parse(repr(ledger.estimator))
    except BadNotation as error:
        raise BadParameter(
            f"{ledger.estimator!r} cannot be saved, since it could not be read back: {error}"
        ) from None
    body = json.dumps(_encode(pack(ledger)), allow_nan=False).encode()
    digest = hashlib.sha256(body).hexdigest()
    contents = f"tavc checkpoint {VERSION}\nsha256 {digest}\n".encode() + body
    try:
        _ledger_of(_checked_body(io.BytesIO(contents), "its file"), "its file")
    except BadData as error:
        raise BadData(f"the stream was not saved, since {error}") from None
    return contents


def _checked_body(file: BinaryIO, path: str | os.PathLike[str]) -> bytes:
    header = _HEADER.fullmatch(file.readline(64))
    if not header:
        raise BadData(f"{path} is not a tavc checkpoint, or its first line is damaged")
    if (version := int(header[1])) > VERSION:
        raise BadData(
            f"{path} has the newer format version {version}, and this tavc reads {VERSION}: upgrade it"
        )
    digest, body = file.readline(128), file.read()
    if version != VERSION or digest != f"sha256 {hashlib.sha256(body).hexdigest()}\n".encode():
        raise BadData(f"{path} is truncated or was altered: its contents do not match its checksum")
    return body


def _ledger_of(body: bytes, path: str | os.PathLike[str]) -> Ledger:
    try:
        saved = json.loads(body)
        return unpack(_decode(saved, arithmetic_named(saved["number"], saved["precision"])))
    except (ValueError, LookupError, TypeError, AttributeError, ArithmeticError, RecursionError) as error:
        raise BadData(f"{path} does not hold a valid stream: {error}") from None


def _replace(path: Path, contents: bytes) -> None:
    """Whatever happens, `path` holds either its old contents or all of the new."""
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".tavc-{secrets.token_hex(8)}")
    try:
        with open(draft, "xb") as file:
            file.write(contents)
            file.flush()
            os.fsync(file.fileno())
        if target.is_file():
            shutil.copymode(target, draft)
        os.replace(draft, target)
        _sync_folder(target.parent)
    except OSError as error:
        raise OSError(error.errno, error.strerror or str(error), str(path)) from None
    finally:
        if draft.exists():
            draft.unlink()


def _sync_folder(folder: Path) -> None:
    """Until then, a power cut could undo the renaming."""
    try:
        descriptor = os.open(folder, os.O_RDONLY)
    except PermissionError:  # Windows, or a folder that may be written but not listed
        return
    try:
        os.fsync(descriptor)
    except OSError as error:
        if error.errno not in (errno.EINVAL, errno.ENOTSUP, errno.EBADF):  # Some file systems cannot.
            raise
    finally:
        os.close(descriptor)


def _encode(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _encode(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_encode(item) for item in value]
    if isinstance(value, np.ndarray):
        if value.dtype == object:
            return {"$numbers": _encode(value.tolist())}
        kind = "doubles" if value.dtype.kind == "f" else "integers"
        return {f"${kind}": base64.b64encode(value.astype(_PACKED[kind]).tobytes()).decode()}
    if isinstance(value, int | np.integer):
        return int(value)
    if value is None or isinstance(value, str):
        return value
    if isinstance(value, float):
        return {"$double": value.hex()}
    ratio = exact(value)
    return {"$ratio": [hex(ratio.numerator), hex(ratio.denominator)]}


def _decode(value: Any, arithmetic: Arithmetic) -> Any:
    match value:
        case {"$numbers": items}:
            return arithmetic.array(_decode(items, arithmetic))
        case {"$doubles": text}:
            return np.frombuffer(base64.b64decode(text), _PACKED["doubles"]).astype(np.float64)
        case {"$integers": text}:
            return np.frombuffer(base64.b64decode(text), _PACKED["integers"]).astype(np.int64)
        case {"$double": text}:
            return float.fromhex(text)
        case {"$ratio": [top, bottom]}:
            return arithmetic.number(Fraction(int(top, 16), int(bottom, 16)))
        case dict():
            return {key: _decode(item, arithmetic) for key, item in value.items()}
        case list():
            return [_decode(item, arithmetic) for item in value]
    return value
