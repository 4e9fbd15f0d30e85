"""The mask against OpenSSL's ChaCha20, and against its specification in the docs."""

import math
import pickle
import struct

import carrywise as cw
import numpy as np
import pytest
from carrywise.cipher import Mask
from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.ciphers import Cipher, algorithms
from cryptography.hazmat.primitives.kdf.hkdf import HKDF
from numpy.testing import assert_array_equal

KEY, NONCE = bytes(range(32)), bytes.fromhex("000000090000004a00000000")
DATA = np.random.default_rng(0).bytes(104_000)


def chacha20(data, key=KEY, nonce=NONCE, block=0):
    cipher = Cipher(algorithms.ChaCha20(key, struct.pack("<I", block) + nonce), None)
    return cipher.encryptor().update(data)


def test_xor_is_chacha20():
    mask = Mask(KEY, NONCE, "1x8")
    assert mask.mask(DATA) == chacha20(DATA)
    assert mask.unmask(DATA[77:], offset=77) == chacha20(DATA)[77:]
    assert mask.mask(DATA[:64], 2**38 - 64) == chacha20(DATA[:64], block=2**32 - 1)


@pytest.mark.parametrize("operation", [None, "5+8", "8000", "3@5+10@7", "4:2+2/reversed"])
def test_bytes_are_added_from_any_boundary(operation):
    mask = Mask(KEY, NONCE, operation)
    masked = mask.mask(DATA[:-3])
    assert masked == mask.operation.add_bits(DATA[:-3], chacha20(bytes(len(DATA) - 3)))
    assert mask.unmask(masked[13_000:], 13_000) == DATA[13_000:-3]


@pytest.mark.parametrize(("base", "length"), [(2, 64), (10, 10), (255, 3), (2**32 - 1, 1500)])
def test_digits_follow_the_specification(base, length):
    mask = Mask(KEY, NONCE, base=base, length=length)
    rows = np.random.default_rng(1).integers(0, base, (6000 // length, length))
    stream = chacha20(bytes(16 * rows.size))
    keys = [
        int.from_bytes(stream[i : i + 16], "little") * base >> 128
        for i in range(0, len(stream), 16)
    ]
    masked = mask.mask_digits(rows)
    assert_array_equal(
        masked, mask.operation.add_digits(rows, np.reshape(keys, rows.shape)), strict=True
    )
    assert_array_equal(mask.unmask_digits(masked[3:], offset=3), rows[3:])


@pytest.mark.parametrize(("base", "length"), [(2, 64), (10, 10), (255, 3)])
def test_the_operation_follows_the_specification(base, length):
    info = b"carrywise mask operation v1" + struct.pack("<II", base, length)
    seed = HKDF(hashes.SHA256(), 32, None, info).derive(KEY)
    words = iter(struct.unpack("<512Q", chacha20(bytes(4096), seed, bytes(12))))

    def below(n):
        draws = (word % 2 ** (n - 1).bit_length() for word in words)
        return 0 if n == 1 else next(draw for draw in draws if draw < n)

    phi = sum(math.gcd(u, base) == 1 for u in range(base))
    index = below(phi) + phi * sum(below(base + phi) * (base + phi) ** j for j in range(length - 1))
    assert Mask(KEY, NONCE, base=base, length=length).operation == cw.nth(
        "twisted", index, length, base
    )


def test_the_command_masks_alike(command, tmp_path):
    (tmp_path / "key").write_text(KEY.hex())
    (tmp_path / "data").write_bytes(DATA * 5)
    (tmp_path / "ids").write_text("0000000042\n")
    options = f"--key-file key --nonce {NONCE.hex()}"
    command(f"mask {options} data -o masked")
    assert (tmp_path / "masked").read_bytes() == Mask(KEY, NONCE).mask(DATA * 5)
    digits = Mask(KEY, NONCE, base=10, length=10).mask_digits([2, 4, *[0] * 8])
    assert (
        command(f"mask {options} --base 10 --length 10 ids")
        == "".join(map(str, digits[::-1])) + "\n"
    )


@pytest.mark.parametrize(
    ("call", "error", "words"),
    [
        (lambda: Mask(KEY[:16], NONCE), ValueError, "16 bytes, but needs 32"),
        (lambda: Mask(KEY, NONCE[:8]), ValueError, "8 bytes, but needs 12"),
        (lambda: Mask(KEY.hex(), NONCE), TypeError, "buffer"),
        (lambda: Mask(KEY, NONCE, "8", base=10), ValueError, "has base 2"),
        (lambda: Mask(KEY, NONCE).mask(b"a", 4), ValueError, "no vector boundary"),
        (lambda: Mask(KEY, NONCE).mask(b"a", 2**38), ValueError, "end of the keystream"),
        (lambda: Mask(KEY, NONCE, base=10).mask(b"a"), ValueError, "power of 2"),
        (lambda: Mask(KEY, NONCE, "10:2").mask_digits([1, 10]), ValueError, "digit 10"),
        (lambda: pickle.dumps(Mask(KEY, NONCE)), TypeError, "holds a key"),
    ],
)
def test_bad_input(call, error, words):
    with pytest.raises(error, match=words):
        call()
