"""Builds ONNX models from 4 numbers to 2 in many spellings (`build`), and checks ours (`compare`)."""

import json
import sys

import numpy as np
import onnx
import onnxruntime
from onnx import helper, numpy_helper

RANDOM = np.random.default_rng(1)
SAMPLES = 50


class Chain:
    def __init__(self, dtype=np.float64, shape=("n", 4)):
        self.nodes, self.weights, self.value, self.dtype, self.shape = [], [], "x", dtype, shape

    def given(self, values: object, dtype: type | None = None) -> str:
        name = f"w{len(self.weights)}"
        self.weights.append(numpy_helper.from_array(np.asarray(values, dtype or self.dtype), name))
        return name

    def constant(self, *shape):
        return self.given(RANDOM.normal(size=shape))

    def whole(self, values: object) -> str:
        return self.given(values, np.int64)

    def aside(self, operator: str, *inputs: str, **attributes: object) -> str:
        """Adds a node beside the chain, and returns the name of what it gives."""
        name = f"v{len(self.nodes)}"
        self.nodes.append(helper.make_node(operator, inputs, [name], **attributes))
        return name

    def then(self, operator, *others, side=0, **attributes):
        """Each of `others` is the name of a value, or the shape of a random one."""
        inputs = [other if isinstance(other, str) else self.constant(*other) for other in others]
        inputs.insert(side, self.value)
        self.value = self.aside(operator, *inputs, **attributes)
        return self

    def save(self, name, gives=("n", 2), opset=17, **options):
        kind = helper.np_dtype_to_tensor_dtype(np.dtype(self.dtype))
        ports = [
            [helper.make_tensor_value_info(*port)]
            for port in [("x", kind, self.shape), (self.value, kind, gives)]
        ]
        graph = helper.make_graph(self.nodes, name, *ports, self.weights)
        sets = [helper.make_opsetid("", opset), helper.make_opsetid("ai.onnx.ml", 1)]
        model = helper.make_model(graph, opset_imports=sets, ir_version=8)
        onnx.checker.check_model(model, full_check=True)
        onnx.save(model, f"{name}.onnx", **options)


def torch(activation, dtype=np.float64):
    return (
        Chain(dtype)
        .then("Gemm", (5, 4), (5,), transB=1)
        .then(activation)
        .then("Gemm", (2, 5), (2,), transB=1)
    )


def floats(count: int) -> list[float]:
    return RANDOM.normal(size=count).tolist()


def build_as_skl2onnx() -> None:
    """A scaler before a network or a linear model. It puts all outputs of a network into one column."""
    scaler = {"domain": "ai.onnx.ml", "offset": floats(4), "scale": floats(4)}
    chain = Chain(np.float32, (None, None)).then("Scaler", **scaler).then("Cast", to=1)
    chain.then("MatMul", (4, 5)).then("Add", (1, 5)).then("Relu").then("MatMul", (5, 2))
    chain.then("Reshape", chain.whole([-1, 1])).save("single_pipeline", (None, 1))
    line = {"domain": "ai.onnx.ml", "coefficients": floats(8), "intercepts": floats(2), "targets": 2}
    Chain(np.float32).then("Scaler", **scaler).then("LinearRegressor", **line).save("single_regressor")


def build_as_keras() -> None:
    """`Normalization` with its constants unfolded, and a dense layer on a sequence of one step."""
    chain = Chain(shape=("n", 2, 2))
    deviation = chain.aside("Max", chain.aside("Sqrt", chain.given([[[4, 0.01]]])), chain.given(0.5))
    chain.then("Sub", (1, 1, 2)).then("Mul", chain.aside("Reciprocal", deviation))
    chain.then("Reshape", chain.whole([0, 1, -1]))
    shape = chain.aside("Cast", chain.aside("Shape", chain.value), to=6)
    leading = chain.aside("Slice", shape, chain.whole([0]), chain.whole([-1]))
    target = chain.aside("Concat", leading, chain.given([2], np.int32), axis=0)
    chain.then("Reshape", chain.whole([-1, 4])).then("MatMul", (4, 2)).then("Tanh")
    chain.then("Reshape", chain.aside("Cast", target, to=7)).then("Squeeze", chain.whole([-2]))
    chain.save("normalized")
    old = Chain().then("Unsqueeze", axes=[1]).then("MatMul", (4, 2)).then("Squeeze", axes=[1])
    old.save("old_axes", opset=11)


def build_as_torch() -> None:
    """Batch normalisation and `view`, for a batch that is left open and for one that is fixed."""
    for name, samples in [("open_batch", "n"), ("fixed_batch", SAMPLES)]:
        chain = Chain(shape=(samples, 2, 2))
        variance = chain.aside("Pow", chain.constant(2), chain.given(2))
        chain.then("BatchNormalization", (2,), (2,), (2,), variance, epsilon=0.25)
        first = chain.aside("Gather", chain.aside("Shape", "x"), chain.whole(0))
        first = chain.aside("Unsqueeze", first, chain.aside("Constant", value_ints=[0]))
        target = chain.aside("Concat", first, chain.whole([-1]), axis=0)
        chain.then("Reshape", target if samples == "n" else chain.whole([samples, -1]))
        chain.then("Gemm", (5, 4), transB=1).then("Clip", chain.given(0)).then("Gemm", (5, 3))
        chain.then("Max", chain.given(0), side=1).then("Neg").then("Gemm", (3, 2)).save(name, (samples, 2))


def build_unfit() -> None:
    """Each would pass for a dense network if its reshaping were overlooked."""
    chain = Chain()
    chain.then("Reshape", chain.whole([-1, 2])).then("MatMul", (2, 1)).save("halves", (None, 1))
    chain = Chain(shape=("n", 2, 2)).then("Transpose", perm=[0, 2, 1]).then("Flatten")
    chain.then("MatMul", (4, 2)).save("permuted")
    chain = torch("Relu")
    chain.then("Unsqueeze", chain.whole([2])).then("Mul", (2,)).save("outer", ("n", 2, 2))
    torch("Relu").then("Sqrt").save("root")
    torch("Relu").then("Max", (2,)).save("limited")


def build():
    for part in [build_as_skl2onnx, build_as_keras, build_as_torch, build_unfit]:
        part()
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
    samples = np.asarray(rows, np.float32 if "float" in port.type else np.float64)
    if len(port.shape) > 2:
        samples = samples.reshape(-1, *port.shape[1:])
    return session.run(None, {port.name: samples})[0].reshape(len(rows), -1)


def compare():
    """For each file listed: how far onnxruntime is from our example, and from any original."""
    with open("listed.json") as file:
        listed = json.load(file)["networks"]
    distances = {}
    for network in listed:
        path, example, rows = network["file"], network["example"], RANDOM.normal(size=(SAMPLES, 4))
        onnx.checker.check_model(path, full_check=True)
        pairs = [(run(path, [example["input"]])[0], example["output"])]
        if network["unit"].startswith("my_") and network["scale"] == "fast":
            pairs.append((run(path, rows), run(network["unit"].removeprefix("my_") + ".onnx", rows)))
        distances[path] = [float(np.abs(ours - theirs).max()) for ours, theirs in pairs]
    return distances


if __name__ == "__main__":
    print(json.dumps({"build": build, "compare": compare}[sys.argv[1]]()))
