"""Which Host headers the map answers.

A web page elsewhere can point a name of its own at 127.0.0.1 and then read a loopback server as if
it were its own (DNS rebinding). Such a request carries that name, so unknown names are refused.
"""

import ipaddress
import re

from sdhp_service.views.settings import MapSettings

_HOST = re.compile(r"(?:\[(?P<address>[0-9a-f:.]+)\]|(?P<name>[^:\[\]]+?)\.?)(?::[0-9]*)?")


def is_allowed_host(header: str, settings: MapSettings) -> bool:
    """Loopback and the allowed names; any IP address too, if the map listens beyond loopback."""
    host = _host_of(header)
    if host is None:
        return False
    if _is_loopback(host) or host in map(
        _host_of, (settings.map_host, *settings.map_allowed_hosts)
    ):
        return True
    return _address(host) is not None and not _is_loopback(settings.map_host)


def _host_of(header: str) -> str | None:
    match = _HOST.fullmatch(header.lower())
    return (match["address"] or match["name"]) if match else None


def _is_loopback(host: str) -> bool:
    address = _address(host)
    return address.is_loopback if address else host == "localhost"


def _address(host: str) -> ipaddress.IPv4Address | ipaddress.IPv6Address | None:
    try:
        return ipaddress.ip_address(host)
    except ValueError:
        return None
