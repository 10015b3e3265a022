import math
import pickle

import numpy as np
import pytest

from ec_codecs import Error, ans

RANDOM = np.random.default_rng(1)
SHAPE = (4, 50, 100)
MEANS = RANDOM.normal(0, 3, SHAPE)
SCALES = np.exp(RANDOM.uniform(-2, 3, SHAPE))

FAMILIES = {
    "gaussian": (RANDOM.normal, np.vectorize(lambda z: math.erfc(-z / math.sqrt(2)) / 2)),
    "laplace": (RANDOM.laplace, lambda z: 0.5 - np.sign(z) * np.expm1(-abs(z)) / 2),
    "logistic": (RANDOM.logistic, lambda z: 1 / (1 + np.exp(-z))),
}


def assert_size(data, probabilities):
    assert 0 < len(data) + np.log2(probabilities).sum() / 8 < 0.003 * len(data) + 70


@pytest.mark.parametrize("name", FAMILIES)
def test_a_family_reaches_its_information_from_any_layout(name):
    encode, decode = getattr(ans, f"encode_{name}"), getattr(ans, f"decode_{name}")
    draw, below = FAMILIES[name]
    symbols = np.rint(draw(MEANS, SCALES)).astype(np.int32)
    data, distances = encode(symbols, MEANS, SCALES), symbols - MEANS
    assert_size(data, below((distances + 0.5) / SCALES) - below((distances - 0.5) / SCALES))
    np.testing.assert_array_equal(decode(data, MEANS, SCALES), symbols, strict=True)
    assert encode(np.asfortranarray(symbols, "f4"), MEANS.astype(">f4"), SCALES.tolist()) == data


@pytest.mark.parametrize("symbols", [[], 7, [-(2**31), 2**31 - 1], np.zeros((3, 0))])
def test_no_symbol_one_symbol_and_any_symbol(symbols):
    ones = np.broadcast_to(1, np.shape(symbols))
    decoded = ans.decode_gaussian(ans.encode_gaussian(symbols, ones, ones), ones, ones)
    np.testing.assert_array_equal(decoded, np.asarray(symbols, np.int32), strict=True)


def test_indexed_tables():
    weights = np.array([[0.9, 0.1, 0], [0.2, 0.3, 0.5]])
    indexes = RANDOM.integers(0, 2, SHAPE)
    places = (RANDOM.random(SHAPE)[..., None] > weights.cumsum(1)[indexes]).sum(-1)
    data = ans.encode_indexed(places, indexes, weights)
    assert_size(data, weights[indexes, places])
    tables = pickle.loads(pickle.dumps(ans.Tables([[9, 1], [2, 3, 5]], offsets=[-1, 40])))
    symbols = places + np.array([-1, 40])[indexes]
    assert ans.encode_indexed(symbols, indexes, tables) == data
    symbols[0, 0, 0] = 10**9
    data = ans.encode_indexed(symbols, indexes, tables)
    np.testing.assert_array_equal(ans.decode_indexed(data, indexes, tables), symbols)


@pytest.mark.parametrize("logits", [False, True])
def test_categorical_at_once_and_a_token_at_a_time(logits):
    scores = RANDOM.normal(0, 3, (3, 2000, 500))
    odds = np.exp(scores) / np.exp(scores).sum(-1, keepdims=True)
    tokens, rows = (scores + RANDOM.gumbel(size=scores.shape)).argmax(-1), [odds, scores][logits]
    data = ans.encode_categorical(tokens, rows, logits=logits)
    assert_size(data, np.take_along_axis(odds, tokens[..., None], -1))
    np.testing.assert_array_equal(ans.decode_categorical(data, rows, logits=logits), tokens)

    encoder = ans.CategoricalEncoder(logits=logits)
    decoder = ans.CategoricalDecoder(data, logits=logits)
    for row in rows.reshape(-1, 500):
        encoder.encode(decoder.decode(row), row)
    decoder.finish()
    assert encoder.finish() == data
    for wrong in [data[:-1], data + b"\0"]:
        with pytest.raises(Error):
            ans.decode_categorical(wrong, rows, logits=logits)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: ans.encode_gaussian([1, 2], [0, 0], [1, 0]), "scale at index 1"),
        (lambda: ans.encode_laplace([1, 2], [0, 0], [np.nan, 1]), "scale at index 0"),
        (lambda: ans.encode_logistic([1], [1e99], [1]), "mean at index 0"),
        (lambda: ans.encode_gaussian([[1, 2]], [[0], [0]], [[1], [1]]), "means has the shape"),
        (lambda: ans.decode_gaussian(b"", [0, 0], [1]), "scales has the shape"),
        (lambda: ans.encode_gaussian([0, 1.5], [0, 0], [1, 1]), r"symbols\[1\] is 1.5"),
        (lambda: ans.encode_gaussian([2**31], [0], [1]), "int32 cannot hold"),
        (lambda: ans.encode_gaussian([1j], [0], [1]), "not complex128"),
        (lambda: ans.decode_gaussian(b"\0", [0], [1]), "ends too early"),
        (lambda: ans.encode_indexed([0], [1], [[1]]), "table 1, which does not exist"),
        (lambda: ans.encode_indexed([0], [-1], [[1]]), r"indexes\[0\] is -1"),
        (lambda: ans.Tables([[1], [1, -1]]), "table 1: the value at index 1"),
        (lambda: ans.Tables([1, 2]), "one row"),
        (lambda: ans.Tables([[1]], [0, 0]), "offsets has the shape"),
        (lambda: ans.encode_categorical([0, 2], np.ones((2, 2))), "row 1: symbol 2"),
        (lambda: ans.encode_categorical([0], [[1, np.inf]]), "row 0: the value at index 1"),
        (lambda: ans.encode_categorical([0], [1, 1]), "symbols has the shape"),
        (lambda: ans.decode_categorical(b"", 1), "probabilities must"),
    ],
)
def test_errors_name_their_cause(call, words):
    with pytest.raises(Error, match=words):
        call()
