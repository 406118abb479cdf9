"""Shares the large products of a solve among the cores."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager
from functools import cache
from queue import SimpleQueue
from typing import TypeVar

from threadpoolctl import ThreadpoolController

Item = TypeVar("Item")
Result = TypeVar("Result")


def side_by_side(function: Callable[[Item], Result], items: Sequence[Item]) -> list[Result]:
    """Put the longest work first. The caller takes its share, or the others would wake on its own core."""
    threads, results = max(min(os.cpu_count() or 1, len(items)), 1), {}
    waiting: SimpleQueue[int] = SimpleQueue()
    for at in (*range(len(items)), *[-1] * threads):
        waiting.put(at)

    def work() -> None:
        for at in iter(waiting.get, -1):
            results[at] = function(items[at])

    others = [_pool(os.getpid()).submit(work) for _ in range(threads - 1)]
    work()
    for other in others:
        other.result()
    return [results[at] for at in range(len(items))]


def one_blas_thread() -> AbstractContextManager[object]:
    """Most products are small, so BLAS's own threads would only spin, on the cores that ours need."""
    limit: AbstractContextManager[object] = _libraries().limit(limits=1, user_api="blas")
    return limit


@cache
def _pool(process: int) -> ThreadPoolExecutor:
    """By process, since threads do not survive a fork."""
    return ThreadPoolExecutor(os.cpu_count())


@cache
def _libraries() -> ThreadpoolController:
    return ThreadpoolController()
