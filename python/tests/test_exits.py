"""The end of the interpreter, and Ctrl-C: neither may abort or hang."""

import subprocess
import sys

import pytest


def run(script):
    prelude = "import carrywise as cw, numpy as np, signal, sys, threading, time\n"
    return subprocess.run([sys.executable, "-c", prelude + script], capture_output=True, timeout=60)


# Each gives up the GIL inside a call from Rust.
LOOPS = [
    "law.add([1, 2], 3)",
    "law.add(x, x)",
    "law.add(x[::2], 1)",
    "law.add(x[2::2], 1, out=x[:-2:2])",
    "add(x, x)",
    "add(x, 1, out=x)",
    "add(np.ma.masked_equal(x, 0), 1)",
    "add.reduce(x)",
    "law.scale(x, 3)",
    "cw.count('wired', 3000)",
    "cw.qmc.integrate(lambda u: time.sleep(1e-4) or u[:, 0], cw.qmc.Sobol(1), abs_tol=1e-3)",
]


@pytest.mark.parametrize("call", LOOPS)
def test_a_daemon_thread_may_be_in_a_call_at_exit(call):
    done = run(f"""
law, x = cw.Law("5+6+5"), np.ones(1 << 17, np.uint16)
add, started = law.ufunc("add"), threading.Semaphore(0)
def loop():
    {call}
    started.release()
    while True:
        {call}
class Lingering:
    def __del__(self, sleep=time.sleep):
        sleep(0.05)  # The threads now ask for the GIL.
sys.lingering = Lingering()
for _ in range(4):
    threading.Thread(target=loop, daemon=True).start()
    started.acquire()
""")
    assert (done.returncode, done.stderr) == (0, b"")


@pytest.mark.parametrize(
    "call",
    [
        "add(x, 1)",
        "add(x, 1, out=x)",
        "add.reduce(x)",
        "law.ufunc('sub')(x, x)",
        "law.add(x[::2], 1)",
        "law.add(x, -1)",
        "law.add(x, [1 << 20])",
    ],
)
def test_a_first_call_may_be_in_a_destructor_at_exit(call):
    done = run(f"""
class Last:
    def __init__(self):
        law = cw.Law("5+6+5")
        self.held = law, law.ufunc("add"), np.ones(4, np.uint16), sys.is_finalizing
    def __del__(self):
        law, add, x, is_finalizing = self.held
        try:
            {call}
        except ValueError:
            pass
        print(is_finalizing())
last = Last()
""")
    assert (done.returncode, done.stdout.strip(), done.stderr) == (0, b"True", b"")


# Each would take minutes or more.
SLOW = [
    pytest.param(
        "slow.reduce(np.broadcast_to(np.uint64(1), 1 << 40))", marks=pytest.mark.checked_methods
    ),
    "slow.at(np.zeros(1, np.uint64), np.broadcast_to(0, 1 << 25), np.uint64(1))",
    "cw.fourier.character('3:1x40', *[np.ones(1 << 22, np.uint64)] * 2)",
    "cw.Law('10:20000').sum(np.broadcast_to(np.array(10**19000, object), 1 << 22))",
]


@pytest.mark.parametrize("call", SLOW)
def test_ctrl_c_stops_a_slow_law(call):
    done = run(f"""
slow = cw.Twisted("3:1@2x20+20@2/reversed").ufunc("add")
signal.signal(signal.SIGINT, signal.default_int_handler)
threading.Timer(0.3, signal.raise_signal, [signal.SIGINT]).start()
{call}
""")
    assert done.stderr.rstrip().endswith(b"KeyboardInterrupt")
