"""Pickles, threads, signals, forks and clusters."""

import copy
import multiprocessing
import pickle
import subprocess
import sys
import threading
import time

import carrywise as cw
import numpy as np
import pytest

OPERATIONS = [cw.Law("3+2+1+1+1"), cw.Law("10:2+2/reversed"), cw.Twisted("3@5+1"), cw.Twisted("2")]


@pytest.mark.parametrize("operation", OPERATIONS, ids=str)
def test_copies_are_equal(operation):
    protocols = range(pickle.HIGHEST_PROTOCOL + 1)
    copies = [pickle.loads(pickle.dumps(operation, protocol)) for protocol in protocols]
    copies += [copy.copy(operation), copy.deepcopy(operation), eval(repr(operation), vars(cw))]
    assert set(copies) == {operation}
    assert {type(each) for each in copies} == {type(operation)}
    assert operation != str(operation)
    assert pickle.loads(pickle.dumps(operation.add))(1, 1) == operation.add(1, 1)


def test_stored_pickles_open():
    assert pickle.loads(b"ccarrywise\nLaw\n(V10:2+2\ntR.") == cw.Law([2, 2], base=10)
    assert pickle.dumps(cw.Twisted("3@5"), 0).startswith(b"ccarrywise\nTwisted\n")


def add_large_arrays():
    x = np.ones(16 << 20, np.uint8)
    return int(cw.Law("8").add(x, x).min())


@pytest.mark.skipif(sys.platform != "linux", reason="needs fork")
def test_a_forked_child_works_after_the_parent_used_threads():
    assert add_large_arrays() == 2
    with multiprocessing.get_context("fork").Pool(2) as pool:
        assert pool.apply_async(add_large_arrays).get(timeout=60) == 2


def test_other_threads_run_during_a_long_call():
    x, ticks = np.ones(1 << 21, np.uint64), 0
    worker = threading.Thread(target=cw.Law("3:20+20/interleaved").add, args=(x, x))
    interval = sys.getswitchinterval()
    # Now the worker gives the GIL up only of its own accord.
    sys.setswitchinterval(100)
    try:
        worker.start()
        while worker.is_alive():
            ticks += 1
            time.sleep(0.001)
    finally:
        sys.setswitchinterval(interval)
    assert ticks > 3


# Each would take many minutes.
ENDLESS = [
    "cw.Law('64').add(*[np.broadcast_to(np.uint64(1), 1 << 40)] * 2,"
    " out=np.lib.stride_tricks.as_strided(np.zeros(1, np.uint64), [1 << 40], [0]))",
    "[cw.count('wired', 100_000 - i) for i in range(999)]",
]


@pytest.mark.parametrize("call", ENDLESS)
def test_ctrl_c_is_answered(call):
    script = f"""
import signal, threading, numpy as np, carrywise as cw
signal.signal(signal.SIGINT, signal.default_int_handler)
threading.Timer(0.3, signal.raise_signal, [signal.SIGINT]).start()
{call}
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, timeout=60)
    assert done.stderr.rstrip().endswith(b"KeyboardInterrupt")


def test_a_wrong_instruction_set_is_named():
    script = "import os; os.environ['CARRYWISE_SIMD'] = 'mmx'; import carrywise"
    assert b"`mmx`" in subprocess.run([sys.executable, "-c", script], capture_output=True).stderr


def run_beside_a_writer(action):
    """Runs `action` again and again while another thread adds to `x` in place."""
    script = f"""
import os, threading, warnings, numpy as np, carrywise as cw
warnings.simplefilter("ignore")
law, x, running = cw.Law("32+32/reversed"), np.ones(1 << 18, np.uint64), True
def write():
    while running:
        try:
            law.add(x, 1, out=x)
        except (ValueError, TypeError):
            pass
writer = threading.Thread(target=write)
writer.start()
try:
    for _ in range(30):
        {action}
        writer.join(0.001)
    assert writer.is_alive()
finally:
    running = False
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, timeout=120)
    assert (done.returncode, done.stderr) == (0, b"")


def test_a_dtype_may_change_during_a_call():
    run_beside_a_writer("x.dtype = np.uint8 if x.itemsize == 8 else np.uint64")


@pytest.mark.skipif(sys.platform != "linux", reason="needs fork")
def test_a_child_may_use_an_array_that_was_in_use_at_the_fork():
    child = "os._exit(int(law.add(x, x, out=x) is not x))"
    run_beside_a_writer(f"assert os.waitpid(os.fork() or {child}, 0)[1] == 0")
