"""Networks as CasADi functions, with derivatives in closed form, and compiling functions to machine code."""

import hashlib
import json
import subprocess
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import casadi as ca
import numpy as np

CACHE = Path(__file__).resolve().parents[3] / "target/peers"


# Those of the networks, which other functions call.
LIBRARIES: list[Path] = []


def compile_functions(functions: list[Any], is_network: bool) -> list[Any]:
    """The same functions from gcc, for this processor. All but a network's are too long for more than -O1."""
    generator = ca.CodeGenerator("source", {"with_header": False})
    for function in functions:
        generator.add(function)
    source = generator.dump()
    flags = ["-march=native", *(["-O3", "-ffast-math"] if is_network else ["-O1", "-fno-math-errno"])]
    library = CACHE / f"{hashlib.sha256(repr((source, flags)).encode()).hexdigest()[:16]}.so"
    if not library.exists():
        CACHE.mkdir(parents=True, exist_ok=True)
        unfinished, called = library.with_suffix(".part"), [str(path) for path in LIBRARIES]
        command = ["gcc", *flags, "-c", "-fPIC", "-x", "c", "-", "-o", f"{unfinished}.o"]
        subprocess.run(command, input=source, text=True, check=True)
        # Linking apart keeps -ffast-math from changing the rounding mode of the whole process.
        subprocess.run(["gcc", "-shared", f"{unfinished}.o", *called, "-lm", "-o", unfinished], check=True)
        Path(f"{unfinished}.o").unlink()
        unfinished.rename(library)
    if is_network:
        LIBRARIES.append(library)
    return [ca.external(function.name(), str(library)) for function in functions]


@dataclass
class Network:
    """Each function reads the inputs; `curvature` also a weight for each output."""

    value: Any
    slope: Any
    curvature: Any


@cache
def network(recorded: str, is_compiled: bool) -> Network:
    """Of a sigmoid network as a problem's file holds it."""
    name = f"net_{hashlib.sha256(recorded.encode()).hexdigest()[:12]}"
    layers = [
        (np.reshape(layer["weights"], (len(layer["bias"]), -1)), np.array(layer["bias"]))
        for layer in json.loads(recorded)["layers"]
    ]
    *hidden, (last, last_bias) = layers
    inputs, seed = ca.MX.sym("inputs", layers[0][0].shape[1]), ca.MX.sym("seed", len(last_bias))
    values = [inputs]
    for weights, bias in hidden:
        values.append(1 / (1 + ca.exp(-(ca.DM(weights) @ values[-1] + bias))))
    outputs, slopes = ca.DM(last) @ values[-1] + last_bias, [value * (1 - value) for value in values[1:]]

    def scaled(rows: Any, factors: Any) -> Any:
        return rows * ca.repmat(factors, 1, rows.shape[1])

    def backward(adjoint: Any) -> tuple[Any, list[Any]]:
        deltas: list[Any] = []
        for (weights, _), slope in zip(hidden[::-1], slopes[::-1], strict=True):
            deltas.insert(0, scaled(adjoint, slope))
            adjoint = ca.DM(weights.T) @ deltas[0]
        return adjoint, deltas

    deltas, hessian, sums = backward(ca.DM(last.T) @ seed)[1], 0, ca.MX(ca.DM(hidden[0][0]))
    for depth, (delta, value) in enumerate(zip(deltas, values[1:], strict=True)):
        hessian += sums.T @ scaled(sums, delta * (1 - 2 * value))
        sums = ca.DM(layers[depth + 1][0]) @ scaled(sums, slopes[depth])
    functions = [
        ca.Function(f"{name}_value", [inputs], [outputs]),
        ca.Function(f"{name}_slope", [inputs], [outputs, backward(ca.MX(ca.DM(last.T)))[0].T]),
        ca.Function(f"{name}_curvature", [inputs, seed], [hessian]),
    ]
    return Network(*(compile_functions(functions, True) if is_compiled else [f.expand() for f in functions]))
