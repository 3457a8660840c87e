"""A Dask cluster as an executor."""

from __future__ import annotations

import asyncio
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, Executor, Future
from contextlib import contextmanager
from typing import Any, TypeVar

from symrel.errors import InputError
from symrel.version import __version__

_Result = TypeVar("_Result")

CONNECT_SECONDS = 10


@contextmanager
def cluster_at(address: str, note: Callable[[str], None]) -> Iterator[Executor]:
    """Connect to a running scheduler, and leave it running."""
    with _connected(address) as client:
        versions = client.get_versions(packages=["symrel"])
        for place, found in {"the scheduler": versions["scheduler"], **versions["workers"]}.items():
            if (version := found["packages"].get("symrel")) != __version__:
                raise InputError(
                    f"{place} has {f'symrel {version}' if version else 'no symrel'}",
                    f"install symrel {__version__} on the scheduler and on every worker",
                )
        if not versions["workers"]:
            note(f"the cluster has no workers yet; waiting for one, such as: dask worker {address}")
        yield _Cluster(client)


class _Cluster(Executor):
    """Dask's own executor never settles a future whose scheduler goes while it is being fetched."""

    def __init__(self, client: Any) -> None:
        self._client = client

    def submit(self, fn: Callable[..., _Result], /, *args: Any, **kwargs: Any) -> Future[_Result]:
        local: Future[_Result] = Future()

        def settle(remote: Any) -> None:
            if not local.set_running_or_notify_cancel():
                return
            try:
                local.set_result(remote.result())
            except BaseException as error:
                is_the_jobs = remote.status == "error"
                local.set_exception(error if is_the_jobs else BrokenExecutor("its scheduler left"))

        # Closing the client cancels whatever is still on the cluster.
        self._client.submit(fn, *args, pure=False, **kwargs).add_done_callback(settle)
        return local


def _connected(address: str) -> Any:
    try:
        import distributed
        from distributed.comm.addressing import get_address_host_port
    except ImportError:
        raise InputError(
            "--scheduler needs Dask", "install it with: pip install 'symrel[cluster]'"
        ) from None
    remedy = "give the address that `dask scheduler` prints, such as tcp://127.0.0.1:8786"
    try:  # a client given such an address would hang, or start a cluster of its own
        host, port = get_address_host_port(address)
        if not host or not 0 < port < 2**16:
            raise ValueError("it needs a host, and a port up to 65535")
    except (ValueError, NotImplementedError) as error:
        raise InputError(f"cannot use the address {address!r:.100} ({error})", remedy) from None
    connect: Any = distributed.Client
    try:
        # A client would wait for ever on a port that is open and silent.
        asyncio.run(asyncio.wait_for(_greet(address), CONNECT_SECONDS))
        return connect(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except OSError:
        raise InputError(f"no Dask scheduler answers at {address:.100}", remedy) from None
    except (ValueError, TypeError, RuntimeError) as error:  # such as TLS with no certificate
        raise InputError(f"cannot connect to {address:.100} ({error})", remedy) from None


async def _greet(address: str) -> None:
    import distributed

    dask: Any = distributed
    comm = await dask.comm.connect(address, **dask.Security().get_connection_args("client"))
    try:
        await comm.write({"op": "identity"})
        if (await comm.read()).get("type") != "Scheduler":
            raise ConnectionError
    finally:
        await comm.close()
