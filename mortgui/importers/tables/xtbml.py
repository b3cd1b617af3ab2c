"""XTbML, the XML of mort.soa.org."""

import re
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from mortgui.errors import InputError
from mortgui.importers.files.limits import MEGABYTE
from mortgui.importers.tables.part import Part
from mortgui.importers.tables.published import Block, published_parts

_LARGEST = 20 * MEGABYTE


def is_xml(content: bytes) -> bool:
    start = content[:400].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")
    return bool(re.match(rb"<(\?xml|(!DOCTYPE +)?(\w+:)?XTbML)", start))


def xtbml_parts(file: str, content: bytes, wanted: str) -> list[Part]:
    root = _parsed(file, content)
    if root.tag != "XTbML":
        raise InputError(f"{file} is XML, but not XTbML. Download the table as XML or CSV from mort.soa.org.")
    name, kind = (root.findtext(f"ContentClassification/{tag}", "").strip() for tag in ("TableName", "ContentType"))
    return published_parts(file, wanted, name, kind, [_block(table) for table in root.findall("Table")])


def _block(table: Element) -> Block:
    cells = [(y.get("t", ""), "", y.text or "") for y in table.iterfind("Values/Axis/Y")]
    for outer in table.iterfind("Values/Axis"):
        cells += [(outer.get("t", ""), y.get("t", "?"), y.text or "") for y in outer.iterfind("Axis/Y")]
    axes = [(axis.findtext("AxisName") or axis.get("id", "")).strip() for axis in table.iterfind("MetaData/AxisDef")]
    description, scaling = (table.findtext(f"MetaData/{tag}", "") for tag in ("TableDescription", "ScalingFactor"))
    return Block(description, axes, scaling, cells)


def _parsed(file: str, content: bytes) -> Element:
    """Without a document type there are no entities to expand, and no other files to fetch."""
    if len(content) > _LARGEST:
        raise InputError(f"{file} is over {_LARGEST // MEGABYTE} MB, which is too large to be a mortality table.")

    def refuse(*_: object) -> None:
        raise InputError(f"{file} declares a document type, which XTbML does not use, so it was not read.")

    builder, parser = TreeBuilder(), expat.ParserCreate()
    parser.StartDoctypeDeclHandler = refuse
    parser.StartElementHandler = lambda tag, attributes: builder.start(tag.rpartition(":")[2], attributes)
    parser.EndElementHandler = lambda tag: builder.end(tag.rpartition(":")[2])
    parser.CharacterDataHandler = builder.data
    try:
        parser.Parse(content, True)
    except InputError:
        raise
    except (expat.ExpatError, LookupError, ValueError) as error:
        raise InputError(f"{file} is damaged XML ({error}). Download it again.") from None
    return builder.close()
