"""A weight matrix in 8 bits, which is a quarter of the memory and several times the speed."""

import os

import numpy as np
from onnx import TensorProto, helper, numpy_helper

from bci.base.arrays import Array

# Some builds of ONNX Runtime would report to their maker.
os.environ["ORT_DISABLE_TELEMETRY"] = "1"
import onnxruntime

onnxruntime.disable_telemetry_events()

#: Rows are rotated in blocks of this many numbers.
BLOCK = 64
#: The largest whole number of a token's row.
LARGEST_INPUT = 127
#: The largest whole number of a weight. With an eighth bit, the sums of AVX2 would overflow.
_LARGEST_WEIGHT = 63
#: Rows are passed without a sign, with this standing for 0.
_ZERO_POINT = 128
#: Up to this many rows are rotated one by one.
_MOST_SINGLE_ROWS = 256
_PLACES = np.arange(BLOCK)
_HADAMARD = ((-1.0) ** np.bitwise_count(_PLACES[:, None] & _PLACES) / BLOCK**0.5).astype("f4")


def rotated(rows: Array) -> Array:
    """Spread each large number over its block. Dot products stay, and a second turn undoes it."""
    # Tokens go one by one, so that their sums keep one order. That would be slow for weights.
    parts = len(rows) if len(rows) <= _MOST_SINGLE_ROWS else 1
    return (rows.reshape(parts, -1, BLOCK) @ _HADAMARD).reshape(rows.shape)


def quantised(rows: Array, largest: int) -> tuple[Array, Array]:
    """Return rotated rows as whole numbers up to `largest`, and a column with each one's scale."""
    rows = rotated(rows)
    scales = np.abs(rows).max(1, keepdims=True) / largest + 1e-20
    rows /= scales
    return np.rint(rows, out=rows).astype(np.int8), scales


class Int8Matrix:
    """Multiplies rows by `weights`, outputs × inputs. No row's result depends on the others."""

    def __init__(self, weights: Array) -> None:
        whole, scales = quantised(weights, _LARGEST_WEIGHT)
        self._scales = scales.T
        graph = helper.make_graph(
            [helper.make_node("MatMulInteger", ["rows", "weights", "zero"], ["products"])],
            "product",
            [helper.make_tensor_value_info("rows", TensorProto.UINT8, [None, weights.shape[1]])],
            [helper.make_tensor_value_info("products", TensorProto.INT32, [None, len(weights)])],
            [
                numpy_helper.from_array(whole.T, "weights"),
                numpy_helper.from_array(np.array(_ZERO_POINT, np.uint8), "zero"),
            ],
        )
        model = helper.make_model(graph, ir_version=8, opset_imports=[helper.make_opsetid("", 17)])
        options = onnxruntime.SessionOptions()
        options.intra_op_num_threads = 1
        options.inter_op_num_threads = 1
        options.enable_cpu_mem_arena = False
        options.enable_mem_pattern = False
        self._session = onnxruntime.InferenceSession(
            model.SerializeToString(), options, ["CPUExecutionProvider"]
        )
        # The session keeps its source, a second copy of the weights, only to fall back on.
        self._session.disable_fallback()
        self._session._model_bytes = None

    def __call__(self, rows: Array) -> Array:
        whole, scales = quantised(rows, LARGEST_INPUT)
        unsigned = whole.view(np.uint8) ^ _ZERO_POINT
        products = self._session.run(["products"], {"rows": unsigned})[0]
        result = products.astype(np.float32)
        result *= scales
        result *= self._scales
        return result
