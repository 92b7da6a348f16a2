"""Where the server listens, and the address that students should type."""

import errno
import ipaddress
import re
import socket

import psutil

LOOPBACK = "127.0.0.1"

# Containers, virtual machines and tunnels have addresses that the rest of the room cannot reach.
_VIRTUAL = re.compile(
    r"docker|br-|bridge|veth|virbr|vmnet|vmware|vbox|virtualbox|lx[cd]|cni|podman|u?tun|tap|wg|tailscale|zt"
    r"|ppp|awdl|llw",
    re.IGNORECASE,
)
_EXAMPLE = "Give an address or name of this computer, or 0.0.0.0 for all its networks."


class AddressError(Exception):
    """The host cannot be served on, whatever the port."""


def listen(host: str, port: int) -> socket.socket:
    """A listening socket. A fault of the port, rather than the host, is an ``OSError``."""
    family, address = _resolve(host)
    both = address == "::" and socket.has_dualstack_ipv6()
    try:
        return socket.create_server((address, port), family=family, backlog=1024, dualstack_ipv6=both)
    except OSError as error:
        if error.errno in (errno.EADDRNOTAVAIL, errno.EAFNOSUPPORT, errno.EINVAL):
            raise AddressError(f"{address} is not an address of this computer. {_EXAMPLE}") from error
        raise


def _resolve(host: str) -> tuple[socket.AddressFamily, str]:
    try:
        address = ipaddress.ip_address(host.removeprefix("[").removesuffix("]"))
    except ValueError:
        address = _look_up(host)
    if address.is_multicast or str(address) == "255.255.255.255":
        raise AddressError(f"{address} is not the address of one computer. {_EXAMPLE}")
    if address.version == 6 and (address.is_link_local or "%" in str(address)):
        raise AddressError(f"browsers cannot open a link-local IPv6 address. {_EXAMPLE}")
    return socket.AF_INET if address.version == 4 else socket.AF_INET6, str(address)


def _look_up(name: str) -> ipaddress.IPv4Address | ipaddress.IPv6Address:
    if re.fullmatch(r"([^:/]+|\[.+\]):\d+", name):
        raise AddressError("give the port separately, with --port.")
    if not re.fullmatch(r"\w[\w.-]*", name) or re.fullmatch(r"[\d.]+", name):
        raise AddressError(f"it is neither an IP address nor a host name. {_EXAMPLE}")
    try:
        found = socket.getaddrinfo(name, None, type=socket.SOCK_STREAM)
    except (OSError, UnicodeError) as error:
        raise AddressError(f"no computer of that name was found. {_EXAMPLE}") from error
    addresses = [ipaddress.ip_address(entry[4][0]) for entry in found]
    return min(addresses, key=lambda address: (address.is_loopback, address.version))


def urls(host: str | None, listener: socket.socket) -> list[str]:
    """The addresses of the landing page, with the likeliest to work first."""
    bound, port = listener.getsockname()[:2]
    if not ipaddress.ip_address(bound).is_unspecified:
        names = [(host or bound).strip("[]")]
    elif listener.family == socket.AF_INET:
        names = _network_addresses({socket.AF_INET}) or [LOOPBACK]
    else:
        families = {socket.AF_INET6, socket.AF_INET} if socket.has_dualstack_ipv6() else {socket.AF_INET6}
        names = _network_addresses(families) or ["::1"]
    return [f"http://{f'[{name}]' if ':' in name else name}:{port}/" for name in names]


def reaches_others(listener: socket.socket) -> bool:
    bound = ipaddress.ip_address(listener.getsockname()[0])
    if bound.is_unspecified:
        return bool(_network_addresses({socket.AF_INET, listener.family}))
    return not bound.is_loopback


def _network_addresses(families: set[socket.AddressFamily]) -> list[str]:
    """Read from the system's list of interfaces, so nothing is sent."""
    working = {name for name, state in psutil.net_if_stats().items() if state.isup}
    ranked = []
    for interface, entries in psutil.net_if_addrs().items():
        for entry in entries:
            if interface in working and entry.family in families:
                address = ipaddress.ip_address(entry.address)
                if not (address.is_loopback or (address.version == 6 and address.is_link_local)):
                    rank = (bool(_VIRTUAL.match(interface)), address.is_link_local, address.version)
                    ranked.append((rank, str(address)))
    return [address for _, address in sorted(ranked, key=lambda pair: pair[0])]
