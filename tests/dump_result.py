"""A result file as one flat object for JSON: `path` for a dataset, `path@name` for an attribute."""

import h5py
import numpy as np


def plain(value):
    array = np.asarray(value)
    if array.dtype.kind == "f":
        array = np.where(np.isfinite(array), array, None)
    return array.tolist()


def dump(path):
    found = {}

    def visit(name, item):
        if isinstance(item, h5py.Dataset):
            found[name] = plain(item[()])
        found.update({f"{name}@{key}": plain(value) for key, value in item.attrs.items()})

    with h5py.File(path, "r") as file:
        visit("", file)
        file.visititems(visit)
    return found
