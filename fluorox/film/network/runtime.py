"""Run the network with ONNX Runtime. The graph is always built here, so a model holds no code."""

from functools import lru_cache
from typing import Any

import numpy as np
import onnxruntime
from onnx import TensorProto, helper, numpy_helper

from fluorox.film.network.layers import INPUT, INPUT_CHANNELS, LAYERS, OUTPUTS, PLANES
from fluorox.film.network.model import DetectorModel
from fluorox.film.tone import Grey

_OPSET, _IR_VERSION = 17, 8


def run_network(model: DetectorModel, planes: Grey) -> list[Grey]:
    """The outputs, with the heads' as planes, by the cells within a pixel, by rows and columns."""
    fine, coarse, cover, lobed = (
        out[0] for out in _session(model).run(None, {INPUT: planes[None]})
    )
    return [fine.reshape(PLANES, 2, 2, *fine.shape[1:]), coarse[:, None, None], cover[0], lobed[0]]


@lru_cache(maxsize=2)
def _session(model: DetectorModel) -> Any:
    nodes: list[Any] = []

    def add(kind: str, *inputs: str, output: str | None = None, **settings: Any) -> str:
        nodes.append(helper.make_node(kind, inputs, [output or f"step{len(nodes)}"], **settings))
        return nodes[-1].output[0]

    for layer in LAYERS:
        name, strides, pads = layer.name, [layer.stride] * 2, [(layer.kernel - 1) // 2] * 4
        last = add(
            "Conv", layer.source, f"{name}_weight", f"{name}_bias", strides=strides, pads=pads
        )
        if layer.enlarge:
            rule = {"coordinate_transformation_mode": "asymmetric", "nearest_mode": "floor"}
            last = add("Resize", last, "", "double", mode="nearest", **rule)
        if layer.plus:
            last = add("Add", last, layer.plus)
        add("Relu" if layer.relu else "Identity", last, output=name)

    constants = {**model.weights, "double": np.array([1, 1, 2, 2], np.float32)}
    graph = helper.make_graph(
        nodes,
        "bubbles",
        [helper.make_tensor_value_info(INPUT, TensorProto.FLOAT, [1, INPUT_CHANNELS, None, None])],
        [helper.make_tensor_value_info(name, TensorProto.FLOAT, None) for name in OUTPUTS],
        [numpy_helper.from_array(values, name) for name, values in constants.items()],
    )
    opsets = [helper.make_opsetid("", _OPSET)]
    built = helper.make_model(graph, ir_version=_IR_VERSION, opset_imports=opsets)
    options = onnxruntime.SessionOptions()
    # Workers share the frames, so each keeps to one core.
    options.intra_op_num_threads = options.inter_op_num_threads = 1
    options.log_severity_level = 3
    onnxruntime.disable_telemetry_events()
    return onnxruntime.InferenceSession(
        built.SerializeToString(), options, ["CPUExecutionProvider"]
    )
