"""The transformer, against a plain forward pass of Llama (Touvron et al. 2023) in NumPy."""

import json

import numpy as np
import pytest
from safetensors.numpy import load_file, save_file
from tokenizers import Tokenizer

from bci.language.download import CONFIG, TOKENIZER, WEIGHTS, model_folder
from bci.language.neural import token_tree, transformer
from bci.language.neural.token_tree import TokenTree
from bci.language.neural.transformer import Transformer

SMALL = {
    "model_type": "llama",
    "vocab_size": 300,
    "hidden_size": 128,
    "intermediate_size": 192,
    "num_hidden_layers": 2,
    "num_attention_heads": 4,
    "num_key_value_heads": 2,
    "rms_norm_eps": 1e-5,
    "rope_theta": 1000,
}
#: The prompt is long enough to be read in two parts.
PROMPT = tuple(range(100, 170))
#: Batches of texts that share their starts, extend earlier ones, and come back to them.
BATCHES = [
    [(1, 2, 3), (1, 2, 4), (1,), (5, 2, 3)],
    [(1, 2, 3, 6, 7), (1, 2, 4, 6), (1, 2)],
    [tuple(range(10, 30)), (10, 11, 8)],
    [(1, 2, 3, 6, 9), (5, 2, 3, 3)],
]
#: With fewer slots than the batches have tokens, slots are used again.
SLOTS = 24


def llama(config, weights, tokens):
    """Return the log-probabilities of the token that follows `tokens`, with no cache."""
    count = len(tokens)
    n_heads = config["num_attention_heads"]
    heads_per_group = n_heads // config["num_key_value_heads"]
    width = config["hidden_size"] // n_heads

    def linear(x, name):
        return x @ weights[f"{name}.weight"].astype(np.float32).T

    def rms_norm(x, name):
        rms = np.sqrt(np.mean(x**2, axis=-1, keepdims=True) + config["rms_norm_eps"])
        return x / rms * weights[f"{name}.weight"].astype(np.float32)

    def heads(x, name):
        return linear(x, name).reshape(count, -1, width).swapaxes(0, 1)

    def rope(x):
        # In Hugging Face's files, the halves of a head are the real and the imaginary parts.
        frequencies = config["rope_theta"] ** (-2 * np.arange(width // 2) / width)
        real, imaginary = np.split(x, 2, axis=-1)
        turned = (real + 1j * imaginary) * np.exp(1j * np.outer(np.arange(count), frequencies))
        return np.concatenate([turned.real, turned.imag], axis=-1).astype(np.float32)

    x = weights["model.embed_tokens.weight"][list(tokens)].astype(np.float32)
    for number in range(config["num_hidden_layers"]):
        layer = f"model.layers.{number}"
        normed = rms_norm(x, f"{layer}.input_layernorm")
        queries = rope(heads(normed, f"{layer}.self_attn.q_proj"))
        keys = rope(heads(normed, f"{layer}.self_attn.k_proj")).repeat(heads_per_group, axis=0)
        values = heads(normed, f"{layer}.self_attn.v_proj").repeat(heads_per_group, axis=0)
        scores = queries @ keys.swapaxes(1, 2) / width**0.5
        scores = np.where(np.tri(count, dtype=bool), scores, -np.inf)
        attended = np.exp(log_softmax(scores)) @ values
        x = x + linear(attended.swapaxes(0, 1).reshape(count, -1), f"{layer}.self_attn.o_proj")
        normed = rms_norm(x, f"{layer}.post_attention_layernorm")
        gate = linear(normed, f"{layer}.mlp.gate_proj")
        silu = gate * (1 + np.tanh(gate / 2)) / 2
        x = x + linear(silu * linear(normed, f"{layer}.mlp.up_proj"), f"{layer}.mlp.down_proj")
    head = "model.embed_tokens" if config["tie_word_embeddings"] else "lm_head"
    return log_softmax(linear(rms_norm(x[-1], "model.norm"), head))


def log_softmax(x):
    x = x - x.max(axis=-1, keepdims=True)
    return x - np.log(np.exp(x).sum(axis=-1, keepdims=True))


def write_random_model(folder, config):
    rng = np.random.default_rng(0)
    hidden = config["hidden_size"]
    inner = config["intermediate_size"]
    grouped = hidden * config["num_key_value_heads"] // config["num_attention_heads"]
    shapes = {"model.embed_tokens": (config["vocab_size"], hidden), "model.norm": (hidden,)}
    if not config["tie_word_embeddings"]:
        shapes["lm_head"] = (config["vocab_size"], hidden)
    layer = {
        "input_layernorm": (hidden,),
        "self_attn.q_proj": (hidden, hidden),
        "self_attn.k_proj": (grouped, hidden),
        "self_attn.v_proj": (grouped, hidden),
        "self_attn.o_proj": (hidden, hidden),
        "post_attention_layernorm": (hidden,),
        "mlp.gate_proj": (inner, hidden),
        "mlp.up_proj": (inner, hidden),
        "mlp.down_proj": (hidden, inner),
    }
    for number in range(config["num_hidden_layers"]):
        shapes |= {f"model.layers.{number}.{name}": shape for name, shape in layer.items()}
    weights = {}
    for name, shape in shapes.items():
        if len(shape) == 1:
            values = rng.uniform(0.5, 1.5, shape)
        else:
            values = rng.normal(0, shape[1] ** -0.5, shape)
        weights[f"{name}.weight"] = values.astype(np.float32)
    save_file(weights, folder / WEIGHTS)
    (folder / CONFIG).write_text(json.dumps(config))
    return weights


def errors(folder, monkeypatch, prompt, repeatable, tied):
    """Return our log-probabilities minus the plain ones, texts × tokens."""
    monkeypatch.setattr(token_tree, "SLOTS", SLOTS)
    config = SMALL | {"tie_word_embeddings": tied}
    weights = write_random_model(folder, config)
    model = Transformer(folder, slots=64)
    model.extend_prompt(prompt)
    model.repeatable = repeatable
    tree = TokenTree(model, np.arange(config["vocab_size"]))
    found = []
    for texts in BATCHES:
        for text, chances in zip(texts, tree.following(texts), strict=True):
            found.append(np.log(chances) - llama(config, weights, prompt + text))
    return np.array(found)


@pytest.mark.parametrize("prompt", [(), PROMPT], ids=["bare", "prompted"])
@pytest.mark.parametrize("repeatable", [False, True])
@pytest.mark.parametrize("tied", [False, True])
def test_without_rounding_it_is_llama(tmp_path, monkeypatch, prompt, repeatable, tied):
    def unrounded(rows, largest):
        return transformer.rotated(rows), np.ones((len(rows), 1), np.float32)

    monkeypatch.setattr(transformer, "quantised", unrounded)
    monkeypatch.setattr(transformer, "Int8Matrix", lambda weights: lambda rows: rows @ weights.T)
    assert np.abs(errors(tmp_path, monkeypatch, prompt, repeatable, tied)).max() < 1e-4


def test_in_8_bits_it_is_close_to_llama(tmp_path, monkeypatch):
    found = errors(tmp_path, monkeypatch, PROMPT, repeatable=False, tied=True)
    # The log-probabilities themselves have a standard deviation of about 1.
    assert found.std(axis=1).max() < 0.15


def test_the_real_model_is_close_to_llama(neural_model):
    folder = model_folder(neural_model)
    tokenizer = Tokenizer.from_file(str(folder / TOKENIZER))
    prompt = tuple(tokenizer.encode("I am cold.\nCould you please").ids)
    texts = [tuple(tokenizer.encode(text).ids) for text in (" close the", " close my")]
    config = json.loads((folder / CONFIG).read_text())
    model = Transformer(folder, slots=64)
    model.extend_prompt(prompt)
    tree = TokenTree(model, np.arange(config["vocab_size"]))
    weights = load_file(folder / WEIGHTS)
    for text, chances in zip(texts, tree.following(texts), strict=True):
        expected = llama(config, weights, prompt + text)
        divergence = np.exp(expected) @ (expected - np.log(chances))
        assert divergence < 0.1
