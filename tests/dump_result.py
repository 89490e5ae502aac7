"""A result file as one flat object for JSON: `path` for a dataset, `path@name` for an attribute."""

import h5py
import numpy as np

SCALE_ATTRIBUTES = ("CLASS", "NAME", "DIMENSION_LIST", "REFERENCE_LIST")


def attributes(item: h5py.HLObject) -> dict[str, object]:
    """A dimension scale's references are addresses, so only the paths of a dataset's scales are kept."""
    found = {key: item.attrs[key] for key in item.attrs if key not in SCALE_ATTRIBUTES}
    if "DIMENSION_LIST" in item.attrs:
        found["axis"] = item.dims[0][0].name
    return found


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
        found.update({f"{name}@{key}": plain(value) for key, value in attributes(item).items()})

    with h5py.File(path, "r") as file:
        visit("", file)
        file.visititems(visit)
    return found
