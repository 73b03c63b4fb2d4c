"""A Llama-style transformer that reads several continuations of one prompt at once.

docs/language.md says why it is written out here, with only its products left to ONNX Runtime.
"""

import json
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

import ml_dtypes  # noqa: F401 (it teaches numpy bfloat16)
import numpy as np
from safetensors import safe_open

from bci.base.arrays import Array
from bci.language.download import CONFIG, WEIGHTS
from bci.language.neural.int8_matrix import BLOCK, LARGEST_INPUT, Int8Matrix, quantised, rotated

#: The most tokens after the prompt.
DEPTH = 96
#: A softmax's exponents are raised to this, since float32's subnormal numbers are slow.
LOWEST_EXPONENT = -40
#: The exponential of more than about this would overflow float32.
_HIGHEST_EXPONENT = 80
#: The embeddings are loaded in parts of this many tokens, to save memory.
_VOCABULARY_PART = 4096
#: The prompt is read in parts of this many tokens.
_PROMPT_PART = 64
#: Paths are padded to a multiple of this length.
_PATH_BLOCK = 16


@dataclass(frozen=True)
class _Layer:
    attention_in: Int8Matrix
    attention_out: Int8Matrix
    gate_and_up: Int8Matrix
    down: Int8Matrix
    attention_gain: Array
    gate_gain: Array


class Transformer:
    """Keeps the keys and values of the prompt, and of further tokens in numbered slots."""

    def __init__(self, folder: Path, slots: int) -> None:
        config = json.loads((folder / CONFIG).read_text("utf-8"))
        if config.get("model_type") != "llama" or any(
            config.get(key) for key in ("rope_scaling", "attention_bias", "mlp_bias")
        ):
            raise ValueError("it is not a plain Llama model, as SmolLM2 is")
        if config["hidden_size"] % BLOCK or config["intermediate_size"] % BLOCK:
            raise ValueError(f"its widths are not multiples of {BLOCK}")
        self._heads = config["num_attention_heads"]
        self._groups = config.get("num_key_value_heads", self._heads)
        self._width = config.get("head_dim") or config["hidden_size"] // self._heads
        self._epsilon = config["rms_norm_eps"]
        steps = np.arange(0, self._width, 2) / self._width
        self._frequencies = float(config.get("rope_theta", 10_000)) ** -steps

        def read(name: str, rows: slice = slice(None)) -> Array:
            # Opening it each time keeps the whole file from being in memory at once.
            with safe_open(folder / WEIGHTS, "numpy") as file:
                return file.get_slice(f"{name}.weight")[rows].astype(np.float32)

        count = config["num_hidden_layers"]
        size = config["vocab_size"]
        self._layers = [_read_layer(read, f"model.layers.{n}") for n in range(count)]
        self._gain = read("model.norm")
        starts = range(0, size, _VOCABULARY_PART)
        parts = [slice(start, min(start + _VOCABULARY_PART, size)) for start in starts]
        head = "model.embed_tokens" if config.get("tie_word_embeddings") else "lm_head"
        self._head = [Int8Matrix(read(head, part)) for part in parts]
        embeddings = [quantised(read("model.embed_tokens", part), LARGEST_INPUT) for part in parts]
        self._embeddings, self._scales = map(np.concatenate, zip(*embeddings, strict=True))
        self._slots = np.zeros((count, 2, self._groups, slots, self._width), np.float32)
        #: Makes a token's result the same to the last bit whatever is read beside it, more slowly.
        self.repeatable = False
        #: Layers × keys and values × groups of heads × tokens × width.
        self.prompt = self._slots[:, :, :, :0].copy()

    def extend_prompt(self, tokens: Sequence[int]) -> None:
        """Add to the prompt. This overwrites the slots."""
        for start in range(0, len(tokens), _PROMPT_PART):
            part = tokens[start : start + _PROMPT_PART]
            self.read(part, [range(n + 1) for n in range(len(part))])
            self.prompt = np.concatenate([self.prompt, self._slots[:, :, :, : len(part)]], 3)

    def read(self, tokens: Sequence[int], paths: Sequence[Sequence[int]]) -> Array:
        """Return each token's state. A path has the slots of the tokens before it, then its own."""
        count = len(tokens)
        lengths = np.array([len(path) for path in paths])
        # In whole blocks the sums keep their order, whatever else is read beside a token.
        depth = lengths.max() + -lengths.max() % _PATH_BLOCK
        seen = np.array([[*path, *[path[0]] * (depth - len(path))] for path in paths])
        mask = np.where(np.arange(depth) < lengths[:, None], 0, -np.inf).astype(np.float32)
        own = [path[-1] for path in paths]
        angles = (self.prompt.shape[3] + lengths - 1)[:, None, None] * self._frequencies
        cosine = np.cos(angles).astype(np.float32)
        sine = np.sin(angles).astype(np.float32)
        state = rotated(self._embeddings[list(tokens)] * self._scales[list(tokens)])
        # A layer gives the heads of the queries, then of the keys, then of the values.
        queries_and_keys = self._heads + self._groups
        for layer, prompt, slots in zip(self._layers, self.prompt, self._slots, strict=True):
            heads = layer.attention_in(self._rms_norm(state) * layer.attention_gain)
            heads = heads.reshape(count, -1, self._width)
            _rotate_by_position(heads[:, :queries_and_keys], cosine, sine)
            new = heads[:, self._heads :].reshape(count, 2, self._groups, -1)
            slots[:, :, own] = new.transpose(1, 2, 0, 3)
            queries = heads[:, : self._heads] * self._width**-0.5
            state += layer.attention_out(self._attend(queries, prompt, slots.take(seen, 2), mask))
            both = layer.gate_and_up(self._rms_norm(state) * layer.gate_gain)
            state += layer.down(_swiglu(both))
        return self._rms_norm(state) * self._gain

    def logits(self, states: Array) -> Array:
        """Return the scores of the tokens that may follow, states × tokens."""
        return np.hstack([part(states) for part in self._head])

    def _attend(self, queries: Array, prompt: Array, path: Array, mask: Array) -> Array:
        """Attend to the prompt (`far`), which all tokens share, and to each one's path (`near`)."""
        count = len(queries)
        groups = self._groups
        width = self._width
        queries = queries.reshape(count, groups, -1, width).transpose(1, 0, 2, 3)
        shape = (*queries.shape[:3], -1)
        if self.repeatable:
            far = queries @ prompt[0, :, None].transpose(0, 1, 3, 2)
        else:
            far = prompt[0] @ queries.reshape(groups, -1, width).transpose(0, 2, 1)
            far = np.ascontiguousarray(far.transpose(0, 2, 1)).reshape(*shape[:3], far.shape[1])
        near = queries @ path[0].transpose(0, 1, 3, 2) + mask[:, None]
        peak = np.maximum(far.max(3, initial=-np.inf), near.max(3))[..., None]
        far = np.exp(np.maximum(far - peak, LOWEST_EXPONENT))
        near = np.exp(np.maximum(near - peak, LOWEST_EXPONENT))
        near = np.where(mask[:, None] == 0, near, 0)
        rows = far if self.repeatable else far.reshape(groups, 1, count * shape[2], far.shape[3])
        mixed = (rows @ prompt[1, :, None]).reshape(shape) + near @ path[1]
        mixed /= (far.sum(3) + near.sum(3))[..., None]
        return mixed.transpose(1, 0, 2, 3).reshape(count, -1)

    def _rms_norm(self, state: Array) -> Array:
        return state / np.sqrt((state * state).sum(1, keepdims=True) / len(state.T) + self._epsilon)


def _rotate_by_position(heads: Array, cosine: Array, sine: Array) -> None:
    """Apply the rotary position embedding in place. It pairs the two halves of each head."""
    half = heads.shape[2] // 2
    first = heads[:, :, :half]
    second = heads[:, :, half:]
    new_first = first * cosine - second * sine
    new_second = second * cosine + first * sine
    first[:] = new_first
    second[:] = new_second


def _swiglu(gate_and_up: Array) -> Array:
    half = gate_and_up.shape[1] // 2
    gate = gate_and_up[:, :half]
    up = gate_and_up[:, half:]
    return gate * up / (1 + np.exp(np.minimum(-gate, _HIGHEST_EXPONENT)))


def _read_layer(read: Callable[[str], Array], layer: str) -> _Layer:
    def matrix(part: str, *names: str) -> Int8Matrix:
        return Int8Matrix(np.vstack([read(f"{layer}.{part}.{name}_proj") for name in names]))

    return _Layer(
        matrix("self_attn", "q", "k", "v"),
        matrix("self_attn", "o"),
        matrix("mlp", "gate", "up"),
        matrix("mlp", "down"),
        read(f"{layer}.input_layernorm"),
        read(f"{layer}.post_attention_layernorm"),
    )
