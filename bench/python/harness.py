"""Times two jobs in turn, and prints their ratio beside its target."""

import math
import sys
import time
import timeit
from collections.abc import Callable

Job = Callable[[], object] | timeit.Timer

FILTERS = [argument for argument in sys.argv[1:] if not argument.startswith("--")]
# Targets are set for one thread; a run with more only reports.
THREADS = "--threads" in sys.argv
PATIENCE = 0.2 if "--quick" in sys.argv else 2


def wants(work: str) -> bool:
    return not FILTERS or any(text in work for text in FILTERS)


def duration(seconds: float) -> str:
    units = [(1, "s"), (1e-3, "ms"), (1e-6, "µs"), (1e-9, "ns")]
    scale, unit = next((pair for pair in units if seconds >= pair[0]), units[-1])
    return f"{seconds / scale:.1f}{unit}"


def best_times(*jobs: Job) -> list[float]:
    """Turns alternate, so that a slow moment of the machine hits all jobs alike."""
    timers = [job if isinstance(job, timeit.Timer) else timeit.Timer(job) for job in jobs]
    calls = [math.ceil(0.0005 / min(timer.repeat(2, 1))) for timer in timers]
    best, turns, start = [math.inf] * len(jobs), 0, time.perf_counter()
    while time.perf_counter() - start < PATIENCE * (1 if turns >= 15 else 4):
        for i, timer in enumerate(timers):
            best[i] = min(best[i], timer.timeit(calls[i]) / calls[i])
        turns += 1
    return best


def row(
    work: str,
    ours: float,
    peer: str,
    theirs: float,
    at_most: float | None = None,
    at_least: float | None = None,
) -> None:
    """The target is on our time over the peer's, or with `at_least` on the peer's over ours."""
    ratio, most, goal = ours / theirs, at_most if at_least is None else 1 / at_least, ""
    figure = f"{ratio:.{max(2, 1 - math.floor(math.log10(ratio)))}f}x the time"
    if most is not None and not THREADS:
        goal = f"at most {most:.3g}x" + ("" if ratio <= most else ": **missed**")
    print(
        f"| {work} | {duration(ours)} | {peer} {duration(theirs)} | {figure} | {goal} |", flush=True
    )


def compare(
    work: str,
    ours: Job,
    peer: str,
    theirs: Job,
    at_most: float | None = None,
    at_least: float | None = None,
) -> None:
    if wants(work):
        our_time, their_time = best_times(ours, theirs)
        row(work, our_time, peer, their_time, at_most, at_least)


def alone(work: str, job: Job) -> None:
    if wants(work):
        print(f"| {work} | {duration(best_times(job)[0])} | | | |", flush=True)
