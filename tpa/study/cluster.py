"""Run tasks on a Dask cluster. Models go out and traces come back as bytes: no disk is shared."""

import logging
import pickle
import threading
import time
import zlib
from collections import deque
from collections.abc import Callable, Generator, Sequence
from contextlib import suppress
from typing import TYPE_CHECKING

from tpa.study.runner import Runner
from tpa.study.trace import Task, Trace
from tpa.system.errors import InputError, TpaError
from tpa.system.version import VERSION

if TYPE_CHECKING:
    from distributed import Client, Future

CONNECT_SECONDS = 15
_POLL_SECONDS = 0.2
_of_thread = threading.local()


def run_on_cluster(
    tasks: Sequence[Task], address: str, say: Callable[[str], None]
) -> Generator[tuple[Task, Trace], None, None]:
    """Yield each task once, as it ends. The scheduler repeats the tasks of a worker that dies."""
    client = _connect(address)
    try:
        yield from _run(client, deque(tasks), say)
    except OSError:
        raise TpaError(
            f"lost the Dask scheduler at {address}; run the same command again to continue"
        ) from None
    finally:
        with suppress(OSError):
            client.close(timeout=2)


def _connect(address: str) -> "Client":
    try:
        from distributed import Client, Security
    except ImportError:
        raise InputError("--scheduler needs Dask: pip install distributed") from None
    scheme = address.rpartition("://")[0]
    if not address.strip() or scheme == "inproc":  # both mean a cluster inside this process
        raise InputError("--scheduler needs an address, such as tcp://127.0.0.1:8786")
    if scheme in ("tls", "wss") and not Security().get_connection_args("client")["ssl_context"]:
        raise InputError(
            f"the address {address} needs certificates: set distributed.comm.tls in Dask's "
            "configuration"
        )
    # Dask logs tracebacks for the failures that are reported here in one line.
    logging.getLogger("distributed").setLevel(logging.CRITICAL)
    try:
        return Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except ValueError as error:
        raise InputError(f"{address!r} is not a scheduler's address: {error}") from None
    except OSError:
        raise TpaError(f"no Dask scheduler answers at {address}") from None
    except ImportError as error:  # how a scheduler turns a client away
        raise TpaError(f"the Dask scheduler at {address} cannot be used: {error}") from None


def _run(
    client: "Client", waiting: deque[Task], say: Callable[[str], None]
) -> Generator[tuple[Task, Trace], None, None]:
    sent: dict[Future, Task] = {}
    threads = None
    while waiting or sent:
        if client.status != "running":
            raise ConnectionError
        before, threads = threads, sum(client.nthreads().values())
        if not threads and before != 0:
            say("The scheduler has no workers; waiting for some.")
        # Sending few at a time spares the scheduler a copy of a model for every run.
        while waiting and len(sent) < max(2 * threads, 1):
            task = waiting.popleft()
            packed = zlib.compress(pickle.dumps(task), level=1)
            sent[client.submit(run_packed, packed, VERSION, pure=False)] = task
        time.sleep(_POLL_SECONDS)
        for future in [future for future in sent if future.done()]:
            yield sent.pop(future), _result(future)


def _result(future: "Future") -> Trace:
    try:
        return Trace.from_bytes(future.result())
    except Exception as error:  # whatever the task raised, or the death of every worker it tried
        if future.status != "error":
            raise ConnectionError from error
        return Trace("failed", f"{type(error).__name__} on the cluster: {error}")


def run_packed(packed: bytes, version: str) -> bytes:
    """On a worker: each of its threads keeps a runner, whose process ends with the worker."""
    if version != VERSION:
        return Trace("failed", f"a worker has TPA {VERSION}, not {version}").to_bytes()
    if not hasattr(_of_thread, "runner"):
        _of_thread.runner = Runner()
    return _of_thread.runner.run(pickle.loads(zlib.decompress(packed))).to_bytes()
