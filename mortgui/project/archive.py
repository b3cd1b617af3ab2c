"""A zip of JSON and arrays. Reading runs no code, and checks every size before spending memory on it."""

import io
import json
import math
import zipfile
from typing import Any

import numpy as np
from numpy.lib import format as npy
from numpy.typing import NDArray

from mortgui.engine.arrays import Floats
from mortgui.errors import InputError

MAX_UNPACKED_BYTES = 1_000_000_000
MAX_JSON_BYTES = 200_000_000
MAX_MEMBERS = 20_000

_FLOATS = np.dtype("<f8")


class TooLarge(InputError):
    def __init__(self) -> None:
        super().__init__(
            f"The project is larger than MortGUI can hold ({MAX_UNPACKED_BYTES // 10**6:,} MB unpacked, "
            f"{MAX_JSON_BYTES // 10**6} MB for one result). Use fewer populations or smaller tables."
        )


class Archive:
    def __init__(self, file: zipfile.ZipFile) -> None:
        self._file = file
        self.check_size()

    def check_size(self) -> None:
        members = self._file.infolist()
        largest_json = max((each.file_size for each in members if each.filename.endswith(".json")), default=0)
        total = sum(each.file_size for each in members)
        if len(members) > MAX_MEMBERS or total > MAX_UNPACKED_BYTES or largest_json > MAX_JSON_BYTES:
            raise TooLarge

    def __contains__(self, name: str) -> bool:
        return name in self._file.namelist()

    def write_json(self, name: str, data: Any) -> str:
        self._write(name, json.dumps(data, allow_nan=False, separators=(",", ":")).encode())
        return name

    def write_array(self, name: str, values: Floats) -> str:
        buffer = io.BytesIO()
        npy.write_array(buffer, np.ascontiguousarray(values, dtype=_FLOATS), version=(1, 0), allow_pickle=False)
        self._write(name, buffer.getvalue())
        return name

    def read_json(self, name: str) -> Any:
        if not name.endswith(".json"):
            raise ValueError(f"{name} is not JSON")
        return json.loads(self._read(name))

    def read_array(self, name: str) -> NDArray[np.float64]:
        content = self._read(name)
        buffer = io.BytesIO(content)
        npy.read_magic(buffer)
        shape, by_column, kind = npy.read_array_header_1_0(buffer)
        if kind != _FLOATS or by_column or math.prod(shape) * kind.itemsize != len(content) - buffer.tell():
            raise ValueError(f"{name} is not an array of numbers of the size that it states")
        return np.frombuffer(content, _FLOATS, offset=buffer.tell()).reshape(shape)

    def _write(self, name: str, content: bytes) -> None:
        self._file.writestr(name, content, zipfile.ZIP_DEFLATED, compresslevel=1)

    def _read(self, name: str) -> bytes:
        # One byte more than is stated, so that the end is reached and the checksum is verified.
        with self._file.open(name) as member:
            return member.read(self._file.getinfo(name).file_size + 1)
