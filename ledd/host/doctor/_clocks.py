"""Each chain's timing on this model.

Before the Pi 5, SPI's divider is worked out for the core at its busiest, so the bus slows down
whenever the core idles. That garbles a single wire, and costs a clocked chain frames.
"""

from collections.abc import Iterator, Sequence
from math import floor

from ledd.chips import SingleWire, divisor
from ledd.config import ChainSettings
from ledd.host._firmware import Firmware
from ledd.host._machine import Machine
from ledd.host._models import PI_4, Model
from ledd.host._result import BootChange, Result, advice, fault, ok

_FOR_4K = 550  # MHz, to which hdmi_enable_4kp60 raises a Pi 4's core


def examine_clocks(machine: Machine, chains: Sequence[ChainSettings]) -> Iterator[Result]:
    buses = {c.name: at.bus for c in chains if (at := machine.spi_address(c.device))}
    chains = [chain for chain in chains if chain.name in buses]
    single = [chain for chain in chains if isinstance(chain.strip.chip.wire, SingleWire)]
    if not (model := machine.model):
        if single:
            finding = f"the {single[0].strip.chip.name}'s timing needs DMA and a steady SPI clock"
            yield advice(finding, "see docs/hardware.md")
        return
    yield from _dma(model, single, buses)
    firmware = Firmware(machine)
    busy, idle = _core(model, firmware)
    slowed = [c for c in chains if _carried(c, busy, idle) < min(c.rate, _carried(c, busy, busy))]
    if idle < busy and (single or slowed):
        yield _unpinned(machine, firmware, model, (single or slowed)[0], bool(single))
    elif single and model.follows_core:
        yield ok(f"the core clock is pinned at {busy} MHz")
    for chain in chains:
        if chain.fps and chain.fps > (most := _carried(chain, busy, busy)):
            finding = f"this Pi's divider leaves chain {chain.name} {most:.1f} frames a second"
            yield advice(finding, "write", f"fps: {max(floor(0.95 * most), 1)}")


def _dma(model: Model, single: list[ChainSettings], buses: dict[str, int]) -> Iterator[Result]:
    for chain in single:
        if (bus := model.bus(buses[chain.name])) and not bus.dma:
            finding = (
                f"SPI{bus.number} has no DMA here, and gaps garble the {chain.strip.chip.name}"
            )
            holder = next((name for name, number in buses.items() if number == 0), None)
            if holder is None:
                yield fault(finding, "move it to pin 19, and write", "device: /dev/spidev0.0")
            elif any(each.name == holder for each in single):
                yield fault(finding, f"only SPI0 has; join it to chain {holder}, or use a Pi 5")
            else:
                yield fault(finding, f"only SPI0 has; change wires and devices with chain {holder}")
    if single and model.dma_buses and len(buses) > model.dma_buses:
        finding = f"only {model.dma_buses} buses get DMA, and a single wire needs it"
        yield advice(finding, "if a chain sparkles, use one bus fewer")


def _core(model: Model, firmware: Firmware) -> tuple[int, int]:
    """The clock that SPI divides, in MHz: busy, and idle."""
    if not model.follows_core:
        return model.busy_mhz, model.idle_mhz
    busy = firmware.number("core_freq") or firmware.number("gpu_freq") or model.busy_mhz
    if model.buses == PI_4.buses and firmware.number("hdmi_enable_4kp60"):
        busy = max(busy, _FOR_4K)
    if firmware.number("force_turbo") or firmware.number("core_freq_fixed"):
        return busy, busy
    return busy, min(firmware.number("core_freq_min") or model.idle_mhz, busy)


def _carried(chain: ChainSettings, busy: int, now: int) -> float:
    """Frames a second."""
    return chain.strip.rate_at(now * 1e6 / divisor(busy * 1e6, chain.strip.clock_hz))


def _unpinned(
    machine: Machine, firmware: Firmware, model: Model, chain: ChainSettings, single: bool
) -> Result:
    busy, idle = _core(model, firmware)
    if single:
        harm = f"the {chain.strip.chip.name}'s timing follows it"
    else:
        carried = _carried(chain, busy, idle)
        harm = f"chain {chain.name} then gets {carried:.0f} of its {chain.rate:.0f} frames a second"
    # The older Pis are held at their idle clock, which runs cooler. A Pi 4's displays need more.
    lines: tuple[str, ...] = f"core_freq={busy}", f"core_freq_min={busy}"
    if model.buses != PI_4.buses and (busy, idle) == (model.busy_mhz, model.idle_mhz):
        lines = (f"core_freq={idle}",)
    return fault(
        f"the core clock falls from {busy} to {idle} MHz when idle, and {harm}",
        f"add to {machine.file_to_edit(firmware.config_txt)}, and reboot",
        *lines,
        change=BootChange(add_for_model=lines),
    )
