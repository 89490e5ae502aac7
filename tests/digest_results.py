"""Print, for each result file in a folder, a hash of all in it but the wall-clock times."""

import hashlib
import json
import sys
from pathlib import Path

import h5py
import numpy as np
from dump_result import attributes


def digest(path: Path) -> str:
    found = hashlib.sha256()

    def visit(name: str, item: h5py.HLObject) -> None:
        if isinstance(item, h5py.Dataset):
            values = np.asarray(item[()])
            found.update(f"{name} {values.shape}".encode())
            found.update(b"" if name.endswith("/seconds") else values.tobytes())
        for key, value in sorted(attributes(item).items()):
            found.update(f"{name}@{key} {np.asarray(value).tolist()!r}".encode())

    with h5py.File(path, "r") as file:
        visit("", file)
        file.visititems(visit)
    return found.hexdigest()


def digests(folder: str) -> dict[str, str]:
    return {path.name: digest(path) for path in sorted(Path(folder).glob("*.h5"))}


if __name__ == "__main__":
    print(json.dumps(digests(sys.argv[1])))
