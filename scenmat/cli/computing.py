"""Where a command's work runs, and the progress bar that shows it."""

import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

import dask.config
import dask.threaded
from dask.callbacks import Callback
from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

from scenmat.core.errors import InputError

_CONNECT_SECONDS = 10


@contextmanager
def computing(scheduler: str | None) -> Iterator[Callable[[str], None]]:
    """Run on the cluster at `scheduler`, or else on threads. Yields a function that names the stage."""
    with ExitStack() as stack:
        # Threads are named outright, since dask would otherwise import distributed to look for a cluster.
        runner = dask.threaded.get if scheduler is None else stack.enter_context(_connect(scheduler))
        stack.enter_context(dask.config.set(scheduler=runner))
        if not sys.stderr.isatty():
            yield lambda stage: None
            return
        columns = TextColumn("{task.description}"), BarColumn(), TimeElapsedColumn()
        progress = Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False)
        stack.enter_context(progress)
        bar = progress.add_task("Starting", total=None)  # On a cluster it stays so, and pulses.

        def advance(key: Any, value: Any, graph: Any, state: dict[str, Any], worker: Any) -> None:
            tasks = sum(len(state[status]) for status in ("finished", "running", "ready", "waiting"))
            progress.update(bar, completed=len(state["finished"]), total=tasks + 1)

        stack.enter_context(Callback(posttask=advance))
        yield lambda stage: progress.update(bar, description=stage)


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        message = 'a cluster needs the distributed extra. In the clone, run: pip install ".[distributed]"'
        raise InputError(message, "--scheduler") from None
    try:
        return Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, RuntimeError) as error:
        raise InputError(
            f"cannot reach a dask scheduler at {address} ({error}). Start one with `dask scheduler`, and "
            "give the address that it prints.",
            "--scheduler",
        ) from None
