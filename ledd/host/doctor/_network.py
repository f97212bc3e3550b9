"""What keeps a console's packets from reaching ledd, though the cable is good."""

import shlex
import time
from collections.abc import Iterator
from ipaddress import IPv4Network
from itertools import combinations

from ledd.config import InputSettings
from ledd.host._machine import Machine
from ledd.host._result import Grade, Result, advice, fault, ok
from ledd.host.doctor._links import Link, Route, filtered, links, routes, saves_power, setting

_WATCH = 1.2  # s; even an idle console sends each second
_STRICT = 1  # rp_filter wants the way back to be through the same link; with 2, any will do


def examine_network(machine: Machine, inputs: InputSettings, *, starved: bool) -> Iterator[Result]:
    """`starved`: a universe may be without its source."""
    try:
        every, table = links(machine), routes(machine)
    except OSError as error:
        yield advice(f"the network cannot be examined: {error.strerror}")
        return
    chosen = [link for link in every if inputs.listens_on(link.name) and not link.lent]
    live = [link for link in chosen if link.running]
    for link in chosen if inputs.interfaces or not live else ():
        if not link.running:
            yield advice(f"{link.name} has no link", "plug it in")
    for link in live:
        if link.addresses:
            yield _reach(machine, link, table)
        else:
            yield _no_address(machine, link, inputs, starved=starved)
    addressed = [link for link in live if link.addresses]
    if addressed:
        yield from _way_back(machine, addressed, table, inputs, starved=starved)
    yield from _one_lan(machine, [link for link in every if link.running], table, inputs)
    for link in addressed:
        yield from _power_saving(link) if link.wireless else ()


def _reach(machine: Machine, link: Link, table: list[Route]) -> Result:
    finding = f"{link.name} has the address {', '.join(link.addresses)}"
    mode = setting(machine, link.name, "rp_filter")
    back = [route.network for route in table if mode != _STRICT or route.link == link.name]
    if mode and back and all(network.prefixlen for network in back):
        finding += f", and hears only consoles in {', '.join(dict.fromkeys(map(str, back)))}"
    return ok(finding)


def _no_address(machine: Machine, link: Link, inputs: InputSettings, *, starved: bool) -> Result:
    if setting(machine, link.name, "rp_filter"):
        finding = f"{link.name} has no address, so rp_filter drops all that comes, multicast too"
    else:
        finding = f"{link.name} has no address, so no console can find it or send it unicast"
        starved = False
    grade = Grade.FAULT if starved else Grade.ADVICE
    if link.wireless:
        return Result(grade, finding, "join it to the show's network with sudo nmtui")
    subnet = next((each for each in inputs.allow or () if each.prefixlen <= 24), None)
    example = f"{subnet[50]}/{subnet.prefixlen}" if subnet else "10.0.0.50/24"
    line = (
        f"sudo nmcli connection add type ethernet ifname {shlex.quote(link.name)} con-name show"
        f" connection.autoconnect-priority 1 ipv4.method manual ipv4.addresses {example}"
    )
    remedy = f"give it a free one in the console's subnet, in place of {example} here"
    return Result(grade, finding, remedy, (line, "sudo nmcli connection up show"))


def _way_back(
    machine: Machine, live: list[Link], table: list[Route], inputs: InputSettings, *, starved: bool
) -> Iterator[Result]:
    modes = {link.name: setting(machine, link.name, "rp_filter") for link in live}
    filtering = [name for name, mode in modes.items() if mode]

    def is_heard(sender: IPv4Network) -> bool:
        within = [route for route in table if route.network.subnet_of(sender)]
        around = [route for route in table if sender.subnet_of(route.network)][:1]
        return sender.is_loopback or any(
            not mode or any(mode != _STRICT or route.link == name for route in within + around)
            for name, mode in modes.items()
        )

    keys = ["all"] * bool(setting(machine, "all", "rp_filter")) + filtering
    off = _sysctl("filter", *(f"net.ipv4.conf.{key.replace('.', '/')}.rp_filter=0" for key in keys))
    remedy = "put the console and this Pi in one subnet, or let multicast and broadcast in"
    if unheard := [str(sender) for sender in inputs.allow or () if not is_heard(sender)]:
        finding = (
            f"there is no route back to {', '.join(unheard)}, so rp_filter drops all from there"
        )
        yield fault(finding, remedy, *off)
    elif starved and filtering and (dropped := filtered(machine)):
        time.sleep(_WATCH)
        if filtered(machine) > dropped:
            finding = "rp_filter is dropping packets now, from a sender with no route back to it"
            yield fault(finding, f"if that is the console, {remedy}", *off)
        else:
            finding = f"rp_filter has dropped {dropped} packets from senders with no route back"
            yield advice(finding, f"if the console is not heard, {remedy}", *off)


def _one_lan(
    machine: Machine, running: list[Link], table: list[Route], inputs: InputSettings
) -> Iterator[Result]:
    """Linux answers ARP for any of its addresses on any link, so unicast comes by either."""
    for pair in combinations(running, 2):
        names = [link.name for link in pair]
        one, other = ([r.network for r in table if r.link == n and r.direct] for n in names)
        subnets = [a for a in one for b in other if a.overlaps(b) and a.prefixlen and b.prefixlen]
        heard = [name for name in names if inputs.listens_on(name)]
        if not heard or all(n.is_link_local or n.is_multicast for n in subnets):
            continue
        if all(setting(machine, name, "arp_ignore") in (1, 2) for name in names):
            continue
        lines = ["net.ipv4.conf.all.arp_ignore=1", "net.ipv4.conf.all.arp_announce=2"]
        if any(setting(machine, name, "rp_filter") == _STRICT for name in names):
            lines.append("net.ipv4.conf.all.rp_filter=2")  # or one of the two would go deaf
        harm = "and be lost" if len(heard) == 1 else "and be late"
        yield Result(
            Grade.FAULT if len(heard) == 1 else Grade.ADVICE,
            f"{' and '.join(names)} are on one network, so unicast can take the wrong one {harm}",
            "have each answer for its own address alone",
            _sysctl("arp", *lines),
        )


def _power_saving(link: Link) -> Iterator[Result]:
    if (saving := saves_power(link.name)) is False:
        yield ok(f"{link.name} has power saving off")
        return
    state = "on" if saving else "on unless you have turned it off"
    yield advice(
        f"{link.name} has power saving {state}, which holds packets back for 100 ms and more",
        "if the console sends by Wi-Fi, turn it off for good, and for now",
        r"printf '[connection]\nwifi.powersave=2\n'"
        " | sudo tee /etc/NetworkManager/conf.d/ledd.conf",
        f"sudo iw dev {shlex.quote(link.name)} set power_save off",
    )


def _sysctl(name: str, *settings: str) -> tuple[str, str]:
    """A file for each remedy, so that none undoes another."""
    file = f"/etc/sysctl.d/99-ledd-{name}.conf"
    return rf"printf '%s\n' {shlex.join(settings)} | sudo tee {file}", f"sudo sysctl --load {file}"
