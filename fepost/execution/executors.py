"""Running the chunks: on threads, or on a Dask cluster. Both call the same functions."""

import pickle
import sys
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from types import ModuleType
from typing import Any

from fepost.common.resources import Resources
from fepost.errors import InputError
from fepost.registry import LOCAL_PREFIX


class Executor:
    """Runs on threads."""

    def __init__(self, workers: int) -> None:
        self.workers = workers

    def map(self, work: Callable[..., Any], common: Any, tasks: Iterable[tuple[Any, ...]]) -> Iterator[Any]:
        """`work(common, *task)` for each task, in order. Tasks are drawn only a little ahead of their results."""
        if self.workers == 1:
            yield from (work(common, *task) for task in tasks)
            return
        with ThreadPoolExecutor(self.workers) as pool:
            yield from self._in_order(pool.submit(work, common, *task) for task in tasks)

    def _in_order(self, futures: Iterator[Future[Any]]) -> Iterator[Any]:
        running: deque[Future[Any]] = deque()
        try:
            for future in futures:
                running.append(future)
                if len(running) > 2 * self.workers:
                    yield running.popleft().result()
            while running:
                yield running.popleft().result()
        finally:
            for future in running:
                future.cancel()


@dataclass(frozen=True)
class _Parcel:
    """Keeps Dask from looking inside what it carries."""

    content: bytes

    def open(self) -> Any:
        return pickle.loads(self.content)


def _run_parcel(work: Callable[..., Any], common: Any, task: _Parcel) -> Any:
    return work(common, *task.open())


class DaskExecutor(Executor):
    def __init__(self, client: Any) -> None:
        super().__init__(max(1, sum(client.nthreads().values())))
        self.client = client

    def map(self, work: Callable[..., Any], common: Any, tasks: Iterable[tuple[Any, ...]]) -> Iterator[Any]:
        import cloudpickle
        from distributed import KilledWorker

        for name, module in list(sys.modules.items()):
            if name.startswith(LOCAL_PREFIX):
                cloudpickle.register_pickle_by_value(module)
        # As the result of a task, and not scattered, it is made again if the worker that holds it dies.
        shared = self.client.submit(_Parcel.open, _Parcel(cloudpickle.dumps(common)), pure=False)
        parcels = (_Parcel(cloudpickle.dumps(task)) for task in tasks)
        try:
            yield from self._in_order(self.client.submit(_run_parcel, work, shared, p, pure=False) for p in parcels)
        except KilledWorker as failure:
            raise InputError("Workers keep dying on one chunk. Give them more memory, or lower --memory.") from failure


@contextmanager
def _script_hidden() -> Iterator[None]:
    """A new process would run the user's script again, and one with no main guard would start another cluster there.

    Workers need nothing from it. It stays hidden while the cluster lives, since a worker that dies is replaced.
    """
    script, stand_in = sys.modules["__main__"], ModuleType("__main__")
    if not (getattr(script, "__file__", None) or getattr(script, "__spec__", None)):
        yield
        return
    vars(stand_in).update({name: item for name, item in vars(script).items() if name not in ("__file__", "__spec__")})
    sys.modules["__main__"] = stand_in
    try:
        yield
    finally:
        sys.modules["__main__"] = script


@contextmanager
def open_executor(resources: Resources) -> Iterator[Executor]:
    if resources.scheduler is None:
        yield Executor(resources.workers)
        return
    try:
        from distributed import Client, LocalCluster
    except ImportError:
        raise InputError(
            '--scheduler needs the extra "dask". Install it with: pip install "dask[distributed]"'
        ) from None
    with ExitStack() as stack:
        address: Any = resources.scheduler
        if address == "local":
            stack.enter_context(_script_hidden())
            local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "scheduler_kwargs": {"dashboard": False}}
            cluster = LocalCluster(n_workers=resources.workers, threads_per_worker=1, silence_logs=50, **local)
            address = stack.enter_context(cluster)
        try:
            client = stack.enter_context(Client(address, timeout=10, set_as_default=False))
            client.wait_for_workers(1, timeout=120)
        except (OSError, ValueError) as failure:
            raise InputError(
                f"No Dask cluster with a worker answers at {resources.scheduler} ({failure}). Check the address, "
                "or use --scheduler local."
            ) from failure
        yield DaskExecutor(client)
