"""Archives that come out the same each time, and the XML files in them."""

import io
import zipfile
from collections.abc import Mapping
from xml.etree.ElementTree import Element, indent, tostring


def zipped(files: Mapping[str, bytes]) -> bytes:
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w") as writer:
        for name, content in files.items():
            info = zipfile.ZipInfo(name)
            info.external_attr = 0o644 << 16
            writer.writestr(info, content, zipfile.ZIP_DEFLATED)
    return archive.getvalue()


def xml_file(root: Element) -> bytes:
    indent(root)
    return bytes(tostring(root, "UTF-8", xml_declaration=True))
