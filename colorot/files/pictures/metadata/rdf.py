"""XMP's syntax: a packet of RDF/XML as a flat list of properties, and back."""

import re
from collections.abc import Iterable, Iterator
from xml.etree.ElementTree import Element, SubElement, TreeBuilder
from xml.parsers import expat

from colorot.files.errors import UnusableError
from colorot.files.text import decode_xml

RDF = "http://www.w3.org/1999/02/22-rdf-syntax-ns#"
_XML = "http://www.w3.org/XML/1998/namespace"
# Real packets nest about ten deep. Beyond these, a small file could exhaust the stack or memory.
_MAX_DEPTH, _MAX_ELEMENTS = 64, 500_000
# The escapes of `xml.sax.saxutils`, which is not used because it imports an HTTP client and TLS.
_IN_TEXT = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;", "\r": "&#13;"})
_ILLEGAL = re.compile(r"[\x00-\x08\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_IN_QUOTES = _IN_TEXT | str.maketrans({'"': "&quot;", "\n": "&#10;", "\t": "&#9;"})


class Name(str):
    """A name as "{namespace}local". It keeps its prefix, since many readers depend on that."""

    namespace: str
    local: str
    prefix: str

    @classmethod
    def of(cls, namespace: str, local: str, prefix: str) -> "Name":
        name = cls(f"{{{namespace}}}{local}")
        name.namespace, name.local, name.prefix = namespace, local, prefix
        return name


def name_of(element: Element) -> Name:
    assert isinstance(element.tag, Name)
    return element.tag


def parse(packet: bytes) -> list[Element]:
    """The top-level properties, each as an element even if it was written as an attribute."""
    properties = []
    for root in _tree(legal_text(decode_xml(packet)).strip("\ufeff \t\r\n")).iter(f"{{{RDF}}}RDF"):
        for description in root:
            for name, value in description.attrib.items():
                if isinstance(name, Name) and name.namespace not in ("", RDF, _XML):
                    properties.append(simple(name, value))
            properties += description
    return properties


def values_in(properties: Iterable[Element], namespace: str) -> dict[str, list[str]]:
    """The properties of one namespace by local name, each as a list of its texts."""
    return {
        name_of(each).local: [
            (item.text or "").strip() for item in each.findall(f"*/{{{RDF}}}li") or [each]
        ]
        for each in properties
        if name_of(each).namespace == namespace
    }


def simple(name: Name, value: str) -> Element:
    element: Element = Element(name)
    element.text = value
    return element


def listed(name: Name, kind: str, values: Iterable[str]) -> Element:
    """`kind` is "Seq", "Bag", or "Alt" for a text that could have translations."""
    element = simple(name, "")
    items = SubElement(element, Name.of(RDF, kind, "rdf"))
    for value in values:
        items.append(item := simple(Name.of(RDF, "li", "rdf"), value))
        if kind == "Alt":
            item.set(Name.of(_XML, "lang", "xml"), "x-default")
    return element


def serialize(properties: Iterable[Element]) -> bytes:
    """Plain values become attributes, as Adobe writes them and as phones' parsers expect."""
    prefixes = {RDF: "rdf", _XML: "xml"}

    def qualified(name: object) -> str:
        assert isinstance(name, Name)
        if name.namespace and name.namespace not in prefixes:
            is_free = name.prefix and name.prefix not in prefixes.values()
            prefixes[name.namespace] = name.prefix if is_free else f"ns-{len(prefixes)}"
        return f"{prefixes[name.namespace]}:{name.local}" if name.namespace else name.local

    def written(element: Element) -> Iterator[str]:
        yield f"<{qualified(element.tag)}"
        yield from (f" {qualified(key)}={_quoted(text)}" for key, text in element.items())
        yield ">" if len(element) else ">" + (element.text or "").translate(_IN_TEXT)
        for child in element:
            yield from written(child)
        yield f"</{qualified(element.tag)}>"

    attributes, children = "", ""
    for each in {each.tag: each for each in properties}.values():
        if len(each) or each.attrib:
            children += "   " + "".join(written(each)) + "\n"
        else:
            attributes += f"\n   {qualified(each.tag)}={_quoted(each.text or '')}"
    spaces = "".join(f"\n   xmlns:{v}={_quoted(k)}" for k, v in list(prefixes.items())[2:])
    return (
        f'<x:xmpmeta xmlns:x="adobe:ns:meta/">\n <rdf:RDF xmlns:rdf="{RDF}">\n'
        f'  <rdf:Description rdf:about=""{spaces}{attributes}>\n{children}'
        "  </rdf:Description>\n </rdf:RDF>\n</x:xmpmeta>\n"
    ).encode()


def wrapped(xml: bytes) -> bytes:
    """Add the `xpacket` wrapper, by which programs find XMP in a picture file."""
    start = '<?xpacket begin="\ufeff" id="W5M0MpCehiHzreSzNTczkc9d"?>\n'
    return start.encode() + xml + b'<?xpacket end="w"?>'


def legal_text(text: str) -> str:
    """Without the characters that XML cannot hold. Those that break a line become line feeds."""
    return _ILLEGAL.sub("", re.sub("[\v\f]", "\n", text))


def _tree(text: str) -> Element:
    builder, parser = TreeBuilder(), expat.ParserCreate(namespace_separator="\x01")
    depth = count = 0

    def name(parts: str) -> Name:
        return (
            Name.of(*[*parts.split("\x01"), ""][:3]) if "\x01" in parts else Name.of("", parts, "")
        )

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal depth, count
        depth, count = depth + 1, count + 1 + len(attributes)
        if depth > _MAX_DEPTH or count > _MAX_ELEMENTS:
            raise UnusableError("the XML is nested too deeply, or has too many elements")
        builder.start(name(tag), {name(key): value for key, value in attributes.items()})

    def end(tag: str) -> None:
        nonlocal depth
        depth -= 1
        builder.end(name(tag))

    def refuse(*_: object) -> None:
        raise UnusableError("XMP may have no document type and no entities")

    parser.namespace_prefixes = parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler, parser.StartDoctypeDeclHandler = builder.data, refuse
    try:
        parser.Parse(text, True)
    except expat.ExpatError as error:
        cause = f"the XML is cut short or damaged ({expat.ErrorString(error.code)})"
        raise UnusableError(f"line {error.lineno}: {cause}") from None
    return builder.close()


def _quoted(text: str) -> str:
    return f'"{text.translate(_IN_QUOTES)}"'
