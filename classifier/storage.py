"""The model file: one safetensors file of arrays and a JSON document. Nothing in it is ever unpickled."""

import json
import os
import uuid
import zlib
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from safetensors import SafetensorError, safe_open
from safetensors.numpy import save_file

from classifier.errors import ModelFileError

FORMAT = "deepia-model"
FORMAT_VERSION = 2
_DOCUMENT = "document.json.zlib"

Arrays = dict[str, NDArray[Any]]


def write_model(path: Path, document: dict[str, Any], arrays: Arrays) -> None:
    """Write beside the target and rename, so that a reader sees the old file or the whole new one."""
    tensors = {name: np.require(array, requirements="C") for name, array in arrays.items()}
    tensors[_DOCUMENT] = np.frombuffer(zlib.compress(json.dumps(document).encode(), 1), dtype=np.uint8)
    partial = path.with_name(f".{path.name}.{uuid.uuid4().hex}.partial")
    try:
        save_file(tensors, partial, metadata={"format": FORMAT, "format_version": str(FORMAT_VERSION)})
        with partial.open("rb+") as file:
            os.fsync(file.fileno())
        partial.replace(path)
    except SafetensorError as error:
        raise OSError(f"{path} could not be written: {error}") from error
    finally:
        partial.unlink(missing_ok=True)


def read_model(path: Path) -> tuple[dict[str, Any], Arrays]:
    try:
        with safe_open(path, framework="numpy") as file:
            _check_format(path, file.metadata() or {})
            arrays = {name: file.get_tensor(name) for name in file.keys()}  # noqa: SIM118 (not a dict)
        return json.loads(zlib.decompress(arrays.pop(_DOCUMENT).tobytes())), arrays
    except (SafetensorError, KeyError, zlib.error) as error:
        raise ModelFileError(f"{path} is damaged or is not a DeepIA model file ({error}).") from error


def _check_format(path: Path, metadata: dict[str, str]) -> None:
    version = metadata.get("format_version", "")
    if metadata.get("format") != FORMAT or not version.isdecimal():
        raise ModelFileError(f"{path} is not a DeepIA model file.")
    if int(version) > FORMAT_VERSION:
        raise ModelFileError(
            f"{path} has format version {version}, and this release reads up to {FORMAT_VERSION}. "
            "Upgrade deepia-reviewer."
        )


def nest(prefix: str, arrays: Arrays) -> Arrays:
    """Prefix a component's array names, so that they do not collide with another's."""
    return {f"{prefix}.{name}": array for name, array in arrays.items()}


def unnest(prefix: str, arrays: Arrays) -> Arrays:
    start = f"{prefix}."
    return {name.removeprefix(start): array for name, array in arrays.items() if name.startswith(start)}
