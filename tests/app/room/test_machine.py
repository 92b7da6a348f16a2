"""Addresses, memory and cores, on imagined computers. Nothing is looked up, and only loopback is bound."""

import errno
import socket
from socket import AF_INET, AF_INET6
from types import SimpleNamespace as Fake
from unittest.mock import Mock

import pytest

from hpwidgets.app import cli
from hpwidgets.app.room import address, capacity

MB = 2**20
LAPTOP = {
    "lo": ["127.0.0.1", "::1"],
    "docker0": ["172.17.0.1"],
    "unplugged": ["10.0.0.2"],
    "eth1": ["169.254.3.4"],
    "wlan0": ["fe80::1%wlan0", "2001:db8::7", "192.0.2.7"],
}


def family(text):
    return AF_INET6 if ":" in text else AF_INET


@pytest.fixture
def computer(monkeypatch):
    interfaces = dict(LAPTOP)

    def bind(where, family, **_):
        if where[0] not in ["0.0.0.0", "::", *(text for texts in interfaces.values() for text in texts)]:
            raise OSError(errno.EADDRNOTAVAIL, "Cannot assign requested address")
        return Fake(family=family, getsockname=lambda: where)

    def look_up(name, *_, **__):
        if name != "laptop.test":
            raise socket.gaierror
        return [(family(text), 0, 0, "", (text, 0)) for text in ["127.0.1.1", "2001:db8::7", "192.0.2.7"]]

    def entries():
        return {
            name: [Fake(family=family(a), address=a) for a in texts] for name, texts in interfaces.items()
        }

    monkeypatch.setattr(socket, "create_server", bind)
    monkeypatch.setattr(socket, "getaddrinfo", look_up)
    monkeypatch.setattr(socket, "has_dualstack_ipv6", lambda: True)
    monkeypatch.setattr(socket, "socket", Mock(side_effect=AssertionError("nothing may be sent")))
    monkeypatch.setattr("psutil.net_if_addrs", entries)
    monkeypatch.setattr(
        "psutil.net_if_stats", lambda: {name: Fake(isup=name != "unplugged") for name in interfaces}
    )
    return interfaces


@pytest.mark.parametrize(
    ("host", "shown", "reaches"),
    [
        ("0.0.0.0", ["192.0.2.7", "169.254.3.4", "172.17.0.1"], True),
        ("::", ["192.0.2.7", "[2001:db8::7]", "169.254.3.4", "172.17.0.1"], True),
        ("[2001:db8::7]", ["[2001:db8::7]"], True),
        ("laptop.test", ["laptop.test"], True),
        ("::1", ["[::1]"], False),
    ],
)
def test_the_address_that_students_are_given(computer, host, shown, reaches):
    listener = address.listen(host, 81)
    assert address.urls(host, listener) == [f"http://{name}:81/" for name in shown]
    assert address.reaches_others(listener) == reaches


def test_a_wildcard_with_no_network(computer):
    for name in set(computer) - {"lo"}:
        del computer[name]
    listener = address.listen("0.0.0.0", 81)
    assert address.urls("0.0.0.0", listener) == ["http://127.0.0.1:81/"]
    assert not address.reaches_others(listener)


@pytest.mark.parametrize(
    ("host", "reason"),
    [
        *[
            (host, "neither an IP address nor")
            for host in ["", "a b", "192.0.2", "300.1.1.1", "http://laptop.test"]
        ],
        ("192.0.2.7:80", "--port"),
        ("192.0.2.8", "not an address of this computer"),
        ("missing.invalid", "no computer of that name"),
        ("fe80::1%wlan0", "link-local"),
        ("224.0.0.1", "not the address of one computer"),
    ],
)
def test_a_bad_host_is_explained(computer, capsys, host, reason):
    assert cli.main(["--host", host]) == 1
    assert reason in capsys.readouterr().err


@pytest.mark.parametrize(
    ("own", "files", "megabytes", "cores"),
    [
        ("0::/", {"memory.max": "max", "memory.current": 1, "cpu.max": "max 100000"}, 8000, 16),
        (
            "0::/a/b",
            {
                "a/b/memory.max": 4000 * MB,
                "a/b/memory.current": 100 * MB,
                "a/memory.max": 2000 * MB,
                "a/memory.current": 900 * MB,
                "a/memory.stat": f"anon 5\ninactive_file {300 * MB}",
                "a/cpu.max": "250000 100000",
            },
            1400,
            3,
        ),
        (
            "4:memory:/unseen\n2:cpu,cpuacct:/",
            {
                "memory/memory.limit_in_bytes": 500 * MB,
                "memory/memory.usage_in_bytes": 200 * MB,
                "cpu,cpuacct/cpu.cfs_quota_us": -1,
                "cpu,cpuacct/cpu.cfs_period_us": 100000,
            },
            300,
            16,
        ),
    ],
)
def test_the_tightest_limit_counts(monkeypatch, tmp_path, own, files, megabytes, cores):
    for name, content in {"own": own, **files}.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(f"{content}\n")
    monkeypatch.setattr(capacity, "_CGROUPS", tmp_path)
    monkeypatch.setattr(capacity, "_OWN_CGROUPS", tmp_path / "own")
    monkeypatch.setattr("psutil.virtual_memory", lambda: Fake(available=8000 * MB))
    monkeypatch.setattr("os.sched_getaffinity", lambda _: range(16), raising=False)
    assert capacity.pages_that_fit(100 * MB) == max(0, megabytes - 400) // 100
    assert capacity.cores() == cores
