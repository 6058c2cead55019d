"""Clocks, memory and tables."""

import os
import re
import resource
import sys
import time
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager, suppress
from multiprocessing import get_context
from pathlib import Path
from typing import TypeVar

import pandas as pd

import colomoto_mpsim as mpsim
from benchmarks.cases import warm_kernels

T = TypeVar("T")

_USAGE_A_MEGABYTE = 2**20 if sys.platform == "darwin" else 1024


def warm_up() -> None:
    """Compile the sampler, or read it from the cache."""
    warnings.simplefilter("ignore", mpsim.MPSimWarning)
    warm_kernels()


def in_new_process(function: Callable[..., T], *args: object) -> T:
    """So that what one measurement leaves in memory does not count against the next."""
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(function, *args).result()


def seconds(work: Callable[[], object]) -> float:
    began = time.perf_counter()
    work()
    return time.perf_counter() - began


def processor_seconds(work: Callable[[], object]) -> float:
    began = time.process_time()
    work()
    return time.process_time() - began


def time_a_run(work: Callable[[int], object], least_seconds: float, least_runs: int = 1) -> float:
    """Processor seconds a run of ``work(runs)``, over one call that is long enough."""
    runs = least_runs
    while (taken := processor_seconds(lambda: work(runs))) < least_seconds:  # noqa: B023
        runs = int(runs * min(30, 1.3 * least_seconds / taken)) + 1
    return taken / runs


def seconds_with_workers() -> float:
    """The processor time of this process so far, and of the workers that it has ended."""
    return sum(os.times()[:4])


@contextmanager
def one_core() -> Iterator[None]:
    """Pin this thread, and those that it starts, where the system allows."""
    if not hasattr(os, "sched_setaffinity"):
        yield
        return
    cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {min(cores)})
    try:
        yield
    finally:
        os.sched_setaffinity(0, cores)


def reset_peak() -> None:
    with suppress(OSError):
        Path("/proc/self/clear_refs").write_text("5")


def peak_megabytes() -> float:
    """The process's peak resident memory; on Linux, since `reset_peak`."""
    with suppress(OSError):
        return int(re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[0]) / 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / _USAGE_A_MEGABYTE


def workers_megabytes() -> float:
    """The peak resident memory of the largest child process that has ended."""
    return resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / _USAGE_A_MEGABYTE


def show(title: str, table: pd.DataFrame) -> None:
    def spelt(value: float) -> str:
        return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"

    print(f"\n{title}\n{table.to_string(index=False, float_format=spelt)}", flush=True)
