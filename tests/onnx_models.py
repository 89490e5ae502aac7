"""Builds ONNX models from 4 numbers to 2 in many spellings (`build`), and checks ours (`compare`)."""

import json
import sys

import numpy as np
import onnx
import onnxruntime
from onnx import helper, numpy_helper

RANDOM = np.random.default_rng(1)


class Chain:
    def __init__(self, dtype=np.float64):
        self.nodes, self.weights, self.value, self.dtype = [], [], "x", dtype

    def constant(self, *shape):
        name = f"w{len(self.weights)}"
        self.weights.append(numpy_helper.from_array(RANDOM.normal(size=shape).astype(self.dtype), name))
        return name

    def then(self, operator, *shapes, side=0, **attributes):
        inputs = [self.constant(*shape) for shape in shapes]
        inputs.insert(side, self.value)
        self.value = f"v{len(self.nodes)}"
        self.nodes.append(helper.make_node(operator, inputs, [self.value], **attributes))
        return self

    def save(self, name, **options):
        kind = helper.np_dtype_to_tensor_dtype(np.dtype(self.dtype))
        ports = [
            [helper.make_tensor_value_info(*port)]
            for port in [("x", kind, ["n", 4]), (self.value, kind, ["n", 2])]
        ]
        graph = helper.make_graph(self.nodes, name, *ports, self.weights)
        model = helper.make_model(graph, opset_imports=[helper.make_opsetid("", 17)], ir_version=8)
        onnx.checker.check_model(model, full_check=True)
        onnx.save(model, f"{name}.onnx", **options)


def torch(activation, dtype=np.float64):
    return (
        Chain(dtype)
        .then("Gemm", (5, 4), (5,), transB=1)
        .then(activation)
        .then("Gemm", (2, 5), (2,), transB=1)
    )


def build():
    torch("Relu").save("relu")
    torch("Tanh", np.float32).save("single")
    torch("Sigmoid").save("external", save_as_external_data=True, location="external.data", size_threshold=0)
    keras = Chain().then("Sub", (4,)).then("Div", (1, 4)).then("MatMul", (4, 5)).then("Add", (5,), side=1)
    keras.then("Tanh").then("MatMul", (5, 3)).then("Sigmoid").then("MatMul", (3, 2)).then("Mul", ()).save(
        "keras"
    )
    scaled = Chain().then("Gemm", (4, 5), (1, 5), alpha=0.5, beta=-2.0).then("Relu").then("Gemm", (5, 3))
    scaled.then("Identity").then("Gemm", (3, 2), (), beta=0.25).then("Relu").save("scaled")
    columns = Chain().then("Gemm", (4, 5), (5, 1), side=1, transA=1, transB=1).then("Sigmoid")
    columns.then("MatMul", (3, 5), side=1).then("Sub", (3, 1), side=1).then(
        "Gemm", (3, 2), (2,), transA=1
    ).save("columns")
    Chain().then("Transpose").then("MatMul", (2, 4), side=1).then("Transpose").save("linear")
    square = Chain().then("Gemm", (4, 4), (4,), transB=1).then("Relu").then("Gemm", (4, 4)).then("Relu")
    square.then("Gemm", (4, 2)).save("square")
    torch("Softplus").save("softplus")
    torch("Relu").then("Tanh").save("mixed")
    return {}


def run(path, rows):
    session = onnxruntime.InferenceSession(path)
    (port,) = session.get_inputs()
    return session.run(
        None, {port.name: np.asarray(rows, np.float32 if "float" in port.type else np.float64)}
    )[0]


def compare():
    """For each file listed: how far onnxruntime is from our example, and from any original."""
    with open("listed.json") as file:
        listed = json.load(file)["networks"]
    distances = {}
    for network in listed:
        path, example, rows = network["file"], network["example"], RANDOM.normal(size=(50, 4))
        onnx.checker.check_model(path, full_check=True)
        pairs = [(run(path, [example["input"]])[0], example["output"])]
        if network["unit"].startswith("my_") and network["scale"] == "fast":
            pairs.append((run(path, rows), run(network["unit"].removeprefix("my_") + ".onnx", rows)))
        distances[path] = [float(np.abs(ours - theirs).max()) for ours, theirs in pairs]
    return distances


if __name__ == "__main__":
    print(json.dumps({"build": build, "compare": compare}[sys.argv[1]]()))
