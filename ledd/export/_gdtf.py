"""GDTF 1.2: one template pixel, referenced once for each cell at that cell's offset."""

import io
import uuid
import zipfile
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from ledd.export._fixtures import MANUFACTURER, PITCH, Fixture

_NAMESPACE = uuid.UUID("5d0a6c1e-7b0b-4c53-9d3e-6c6564642e70")  # so that an export repeats
_CIE = {"r": "0.64,0.33,21.3", "g": "0.3,0.6,71.5", "b": "0.15,0.06,7.2", "w": "0.313,0.329,100"}


def gdtf(fixture: Fixture) -> tuple[str, bytes]:
    """The file's name and its content."""
    shape = f"{fixture.name}/{fixture.format}/{fixture.cells}/{fixture.columns}"
    root = Element("GDTF", DataVersion="1.2")
    kind = SubElement(
        root,
        "FixtureType",
        Name=fixture.name,
        ShortName=fixture.name,
        LongName=fixture.name,
        Manufacturer=MANUFACTURER,
        Description=fixture.description,
        FixtureTypeID=str(uuid.uuid5(_NAMESPACE, shape)).upper(),
    )
    # The schema fixes this order.
    _attributes(SubElement(kind, "AttributeDefinitions"), fixture)
    _models(SubElement(kind, "Models"), fixture)
    _geometries(SubElement(kind, "Geometries"), fixture)
    _mode(SubElement(kind, "DMXModes"), fixture)
    indent(root)
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w") as zipped:
        xml = tostring(root, "UTF-8", xml_declaration=True)
        zipped.writestr(zipfile.ZipInfo("description.xml"), xml, zipfile.ZIP_DEFLATED)
    return f"{MANUFACTURER}@{fixture.name.replace(' ', '_')}.gdtf", archive.getvalue()


def _attribute(color: str) -> str:
    return f"ColorAdd_{color.upper()}"


def _attributes(definitions: Element, fixture: Fixture) -> None:
    SubElement(SubElement(definitions, "ActivationGroups"), "ActivationGroup", Name="ColorRGB")
    groups = SubElement(definitions, "FeatureGroups")
    for group, feature in (("Color", "RGB"), ("Dimmer", "Dimmer")):
        SubElement(
            SubElement(groups, "FeatureGroup", Name=group, Pretty=group), "Feature", Name=feature
        )
    attributes = SubElement(definitions, "Attributes")
    if fixture.format.dimmer:
        SubElement(attributes, "Attribute", Name="Dimmer", Pretty="Dim", Feature="Dimmer.Dimmer")
    for color in fixture.format.colors:
        SubElement(
            attributes,
            "Attribute",
            Name=_attribute(color),
            Pretty=color.upper(),
            ActivationGroup="ColorRGB",
            Feature="Color.RGB",
            PhysicalUnit="ColorComponent",
            Color=_CIE[color],
        )


def _models(models: Element, fixture: Fixture) -> None:
    for name, length, width in (("Body", fixture.columns, fixture.rows), ("Pixel", 0.5, 0.5)):
        SubElement(
            models,
            "Model",
            Name=name,
            PrimitiveType="Cube",
            Length=f"{length * PITCH:.6f}",
            Width=f"{width * PITCH:.6f}",
            Height="0.002000",
        )


def _geometries(geometries: Element, fixture: Fixture) -> None:
    body = SubElement(geometries, "Geometry", Name="Body", Model="Body")
    SubElement(geometries, "Beam", Name="Pixel", Model="Pixel", LampType="LED", BeamType="Glow")
    for cell in range(fixture.cells):
        row, column = divmod(cell, fixture.columns)
        x, y = (column - (fixture.columns - 1) / 2) * PITCH, ((fixture.rows - 1) / 2 - row) * PITCH
        position = f"{{1,0,0,{x:.6f}}}{{0,1,0,{y:.6f}}}{{0,0,1,-0.002}}{{0,0,0,1}}"
        reference = SubElement(
            body, "GeometryReference", Name=f"Pixel {cell + 1}", Geometry="Pixel", Position=position
        )
        SubElement(reference, "Break", DMXBreak="1", DMXOffset=str(cell * fixture.format.width + 1))


def _mode(modes: Element, fixture: Fixture) -> None:
    format_ = fixture.format
    mode = SubElement(modes, "DMXMode", Name=str(format_), Geometry="Body")
    channels = SubElement(mode, "DMXChannels")
    offsets = {"Dimmer": [0]} if format_.dimmer else {}
    offsets |= {_attribute(color): sorted(set(format_.offsets(color))) for color in format_.colors}
    for attribute, slots in offsets.items():
        size = len(slots)
        channel = SubElement(
            channels,
            "DMXChannel",
            Geometry="Pixel",
            DMXBreak="1",
            Offset=",".join(str(slot + 1) for slot in slots),
            Highlight=f"{256**size - 1}/{size}",
            InitialFunction=f"Pixel_{attribute}.{attribute}.{attribute} 1",
        )
        SubElement(
            SubElement(channel, "LogicalChannel", Attribute=attribute),
            "ChannelFunction",
            Name=f"{attribute} 1",
            Attribute=attribute,
            DMXFrom=f"0/{size}",
            Default=f"0/{size}",
        )
