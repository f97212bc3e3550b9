"""What ledd asks of its ports, and why one cannot be had: a cause, a semicolon and a remedy."""

import errno
import os

from ledd.config import HttpSettings
from ledd.host._machine import Machine, Place
from ledd.protocols import Protocol

RECEIVE_BUFFER = 4 * 1024 * 1024  # bytes that ledd asks for; net.core.rmem_max is the limit


class AnotherLedd(OSError):
    """The one fault of the machine that keeps a daemon from starting."""

    def __init__(self, what: str) -> None:
        machine = Machine()
        service = machine.has_service and machine.place is not Place.SERVICE
        how = " (if it is the service: sudo systemctl stop ledd)" * service
        super().__init__(f"{what} is in use by another ledd; stop that one first{how}")


def udp_refused(protocol: Protocol, port: int, interface: str, error: OSError) -> str:
    cause, remedy = error.strerror, ""
    if error.errno == errno.EADDRINUSE:
        cause = "another program has it and does not share it"
        remedy = f"stop that one (`sudo ss -ulpn 'sport = :{port}'` names it), or "
    return (
        f"cannot listen for {protocol.label} on UDP port {port} of {interface}: {cause};"
        f" {remedy}set inputs.{protocol}.port, or turn it off with `{protocol}: false`"
    )


def http_refused(http: HttpSettings, error: OSError) -> str:
    cause, remedy = os.strerror(error.errno) if error.errno else error, ""
    if error.errno == errno.EADDRINUSE:
        remedy = (
            f"stop the program that has it (`sudo ss -tlpn 'sport = :{http.port}'` names it), or "
        )
    elif error.errno == errno.EADDRNOTAVAIL:
        cause, remedy = "this machine does not have that address yet", "bring its network up, or "
    return f"cannot serve HTTP at {http.host}:{http.port}: {cause}; {remedy}change http.listen"
