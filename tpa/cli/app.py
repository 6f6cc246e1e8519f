"""`tpa app`: serve the Streamlit app from this process."""

import errno
import ipaddress
import os
import socket
import sys
import threading
import time
from argparse import Namespace

from tpa.cli.common import Commands, add_command, say
from tpa.runs import shared_supervisor, warm_up
from tpa.system import compiled
from tpa.system.errors import InputError

_DEFAULT_PORTS = range(8501, 9501)  # Windows reserves ports by the hundred
_RESERVED = (errno.EACCES, getattr(errno, "WSAEACCES", errno.EACCES))


def register(commands: Commands) -> None:
    parser = add_command(commands, "app", "open the app in a browser")
    parser.add_argument("--port", type=int, metavar="N", help="default: the first free from 8501")
    parser.add_argument(
        "--host",
        default="127.0.0.1",
        metavar="ADDRESS",
        help="where to listen (default: 127.0.0.1, this machine only); there is no login, so "
        "everyone who reaches the port shares the runs",
    )
    parser.set_defaults(run=_serve)


def _serve(options: Namespace) -> int:
    host: str = options.host
    port, address = _free_port(host, options.port)
    home = shared_supervisor().store.home  # refuses a damaged store before any page is served
    if address.is_loopback:
        # Otherwise any web site could reach the app, by pointing a name of its own at 127.0.0.1.
        os.environ.setdefault("STREAMLIT_SERVER_ALLOWED_HOSTS", f"localhost 127.0.0.1 ::1 {host}")
    else:
        say(f"Warning: everyone who can reach port {port} can see, start and delete runs.")
    say(f"Runs are kept in {home}")
    reachable_at = "localhost" if address.is_unspecified else host
    threading.Thread(target=_once_listening, args=(reachable_at, port), daemon=True).start()
    from tpa.ui.server import serve

    serve(host, port)
    return 0


def _free_port(
    host: str, wanted: int | None
) -> tuple[int, ipaddress.IPv4Address | ipaddress.IPv6Address]:
    if wanted is not None and not 1 <= wanted <= 65535:
        raise InputError(f"the port must be from 1 to 65535, not {wanted}")
    if not host.strip():
        raise InputError("--host needs an address, such as 127.0.0.1")
    for port in _DEFAULT_PORTS if wanted is None else [wanted]:
        try:
            with socket.socket(socket.AF_INET6 if ":" in host else socket.AF_INET) as probe:
                if sys.platform != "win32":  # a server that has just ended does not count
                    probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
                probe.bind((host, port))
                return port, ipaddress.ip_address(probe.getsockname()[0])
        except (TypeError, UnicodeError):
            raise InputError(f"{host[:60]!r} is not an address") from None
        except OSError as error:
            reserved = wanted is None and error.errno in _RESERVED
            if error.errno != errno.EADDRINUSE and not reserved:
                raise InputError(f"cannot listen on {host}:{port}: {error.strerror}") from None
    taken = f"port {wanted} is in use" if wanted else "every usual port is in use or reserved"
    raise InputError(f"{taken}; choose another with --port")


def _once_listening(host: str, port: int) -> None:
    while True:
        try:
            socket.create_connection((host, port), timeout=1).close()
            break
        except OSError:
            time.sleep(0.1)
    from tpa.ui.server import address

    print(f"TPA is ready at {address(host, port)} (Ctrl-C ends it)", flush=True)
    warm_up()
    if remark := compiled.remark():
        say(f"Note: {remark}")
    compiled.prepare()
