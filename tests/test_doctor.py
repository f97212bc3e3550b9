"""The doctor, on a Pi made of files."""

import pytest

from ledd import _host
from ledd._doctor import Grade, examine
from tests.support.core import settings

PINNED = "core_freq=500\ncore_freq_min=500\n"
HEALTHY = {
    "proc/device-tree/model": "Raspberry Pi 4 Model B Rev 1.5\0",
    "proc/sys/net/core/rmem_max": "4194304\n",
    "sys/module/spidev/parameters/bufsiz": "4096\n",
    "boot/firmware/config.txt": f"[pi3]\ncore_freq=250\n[all]\n{PINNED}",
    "dev/spidev0.0": "",
    "dev/spidev1.0": "",
}
PI_3, PI_5 = ({"proc/device-tree/model": f"Raspberry Pi {n} Model B"} for n in (3, 5))
UNPINNED = {"boot/firmware/config.txt": f"# core_freq=250\n[pi5]\n{PINNED}"}


def remedies(root, files, **keys):
    for name, content in (HEALTHY | files).items():
        if content is not None:
            (root / name).parent.mkdir(parents=True, exist_ok=True)
            (root / name).write_text(content)
            (root / name).chmod(0o666)
    made = settings({"device": "/dev/spidev0.0", "chip": "sk9816", "pixels": 300} | keys)
    results = examine(made, daemon_is_running=True, root=root)
    return [line for result in results if result.grade is not Grade.OK for line in result.remedy]


@pytest.mark.parametrize(
    ("files", "keys", "expected"),
    [
        ({}, {}, []),
        ({"dev/spidev0.0": None}, {}, ["dtparam=spi=on"]),
        (PI_5, {"device": "/dev/spidev3.0"}, ["dtoverlay=spi3-1cs-pi5"]),
        (PI_5, {"device": "/dev/spidev10.0"}, ["device: /dev/spidev0.0"]),
        (UNPINNED, {}, ["core_freq=500", "core_freq_min=500"]),
        (UNPINNED | PI_3, {}, ["core_freq=250"]),
        (UNPINNED | PI_5, {"device": "/dev/spidev1.0"}, []),
        (UNPINNED, {"chip": "sk9822", "device": "/dev/spidev1.0"}, []),
        ({}, {"device": "/dev/spidev1.0"}, ["device: /dev/spidev0.0"]),
        ({"sys/module/spidev/parameters/bufsiz": "1024"}, {}, [_host.BUFSIZ_REMEDY]),
    ],
)
def test_each_finding_has_its_line(tmp_path, files, keys, expected):
    assert remedies(tmp_path, files, **keys) == expected


def test_small_receive_buffers(tmp_path):
    (line,) = remedies(tmp_path, {"proc/sys/net/core/rmem_max": "212992"})
    assert "net.core.rmem_max=4194304" in line


def test_no_permission(tmp_path, monkeypatch):
    monkeypatch.setattr("os.access", lambda *_: False)
    assert remedies(tmp_path, {})[-1].startswith("sudo usermod -aG spi ")


def test_bufsiz_is_known_before_the_module_has_loaded(tmp_path):
    assert _host.spidev_bufsiz(tmp_path) == 4096
    (tmp_path / "proc").mkdir()
    (tmp_path / "proc/cmdline").write_text("quiet spidev.bufsiz=65536 rootwait\n")
    assert _host.spidev_bufsiz(tmp_path) == 65536
