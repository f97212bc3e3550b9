import csv
import io
import zipfile
from xml.etree import ElementTree

import pygdtf
import pytest

from tests.support.node import chain

QLC = {"": "http://www.qlcplus.org/FixtureDefinition"}


def export(node, kind, *chains):
    node.configure(*chains)
    folder = node.folder / "out"
    assert node.command("export", kind, "--output", folder).returncode == 0
    sheet = list(csv.DictReader(io.StringIO((folder / "patch.csv").read_text("utf-8-sig"))))
    return sheet, [folder / row["profile"] for row in sheet]


def test_one_fixture_for_each_part_in_a_universe(node):
    patch = [{"universe": 3, "channel": 301, "pixels": 100}, {"universe": 9, "group": 5}]
    sheet, files = export(node, "gdtf", chain(150, patch))
    columns = "universe", "artnet", "first_channel", "last_channel", "pixels"
    assert [[row[name] for name in columns] for row in sheet] == [
        ["3", "0:0:2", "301", "510", "1-70"],
        ["4", "0:0:3", "1", "90", "71-100"],
        ["9", "0:0:8", "1", "30", "101-150"],
    ]
    assert [pygdtf.FixtureType(str(f)).dmx_modes[0].dmx_channels_count for f in files] == [
        210,
        90,
        30,
    ]


@pytest.mark.parametrize(
    ("format", "second_pixel"),
    [
        ("grb", {"ColorAdd_G": [4], "ColorAdd_R": [5], "ColorAdd_B": [6]}),
        ("rgb16", {"ColorAdd_R": [7, 8], "ColorAdd_G": [9, 10], "ColorAdd_B": [11, 12]}),
        ("drgb", {"Dimmer": [5], "ColorAdd_R": [6], "ColorAdd_G": [7], "ColorAdd_B": [8]}),
        ("w", {"ColorAdd_W": [2]}),
    ],
)
def test_pygdtf_reads_each_format_back(node, format, second_pixel):
    _, (file,) = export(node, "gdtf", chain(2, [{"universe": 1, "format": format}]))
    channels = pygdtf.FixtureType(str(file)).dmx_modes[0].dmx_channels
    assert {str(c.attribute): c.offset for c in channels if c.geometry == "Pixel 2"} == second_pixel
    root = ElementTree.fromstring(zipfile.ZipFile(file).read("description.xml"))
    assert {each.get("Name") for each in root.iter("Attribute")} == set(second_pixel)


def test_qlcplus(node):
    _, (file,) = export(
        node, "qlcplus", chain(6, [{"universe": 1, "format": "rgb16", "zigzag": 3}])
    )
    assert "<!DOCTYPE FixtureDefinition>" in file.read_text()
    root = ElementTree.parse(file).getroot()
    presets = {each.get("Name"): each.get("Preset") for each in root.findall("Channel", QLC)}
    mode = {
        int(each.get("Number")): presets[each.text] for each in root.findall("Mode/Channel", QLC)
    }
    heads = [[mode[int(each.text)] for each in head] for head in root.findall("Mode/Head", QLC)]
    pixel = [
        f"Intensity{color}{fine}" for color in ("Red", "Green", "Blue") for fine in ("", "Fine")
    ]
    assert list(mode) == list(range(36)) and heads == [pixel] * 6
    assert root.find("Physical/Layout", QLC).attrib == {"Width": "3", "Height": "2"}


@pytest.mark.parametrize("kind", ["gdtf", "qlcplus"])
def test_a_pixel_that_straddles_is_refused_but_fits_the_sheet(node, kind):
    straddling = chain(171, [{"universe": 1, "channels_per_universe": 512}])
    node.configure(straddling)
    refused = node.command("export", kind, "--output", node.folder / "out")
    assert refused.returncode == 2 and "straddles universes 1-2" in refused.stderr
    assert not (node.folder / "out").exists()
    assert [row["pixels"] for row in export(node, "csv", straddling)[0]] == ["1-171", "171"]


def test_a_name_stays_text_and_makes_no_path(node):
    names = '=../<é&">', "+../e"
    mirrored = [{"universe": 1, "pixels": 1}] * 2
    sheet, files = export(
        node, "gdtf", *(chain(2, mirrored, n, name=name) for n, name in enumerate(names))
    )
    assert [row["chain"] for row in sheet[::2]] == [f"'{name}" for name in names]
    assert len(set(files)) == 4 and set(files) < set((node.folder / "out").iterdir())
    assert names[0] in pygdtf.FixtureType(str(files[0])).description
