"""XMP sidecars: the files in which photo catalogs keep the credits of a RAW file."""

import os
from pathlib import Path

from colorot.files.errors import StrPath, UnusableError
from colorot.files.pictures.decoded import Decoded
from colorot.files.pictures.formats import open_input
from colorot.files.pictures.metadata import rdf, xmp

MAX_BYTES = 64_000_000  # Lightroom's masks take a few MB; a far larger file is no sidecar
_PHOTOSHOP = "http://ns.adobe.com/photoshop/1.0/"


def sidecars_of(path: StrPath) -> list[Path]:
    """Those that exist: Adobe's `shot.xmp` first, then darktable's and digiKam's `shot.nef.xmp`."""
    path, found = Path(path), []
    for name in dict.fromkeys([path.stem, path.name]):
        spellings = (path.parent / (name + suffix) for suffix in (".xmp", ".XMP"))
        # Path.is_file would raise for a name that the suffix has made too long.
        found += [each for each in spellings if os.path.isfile(each)][:1]  # noqa: PTH113
    return found


def load(decoded: Decoded, path: StrPath) -> None:
    """A sidecar is newer than the RAW file, so its properties replace the embedded ones."""
    for sidecar in sidecars_of(path):
        try:
            with open_input(sidecar) as file:
                if len(packet := file.read(MAX_BYTES + 1)) > MAX_BYTES:
                    raise UnusableError(f"it is larger than {MAX_BYTES // 10**6} MB")
            if not (properties := rdf.parse(packet)) and b"RDF" not in packet.replace(b"\0", b""):
                raise UnusableError("it is not XMP")
        except (UnusableError, OSError) as error:
            cause = error.strerror if isinstance(error, OSError) else error
            decoded.notes.append(f"the credits in its sidecar {sidecar.name} are dropped: {cause}")
            continue
        # Where two files share a stem, Adobe's programs name the one that the sidecar is for.
        (extension, *_) = rdf.values_in(properties, _PHOTOSHOP).get("SidecarForExtension", [""])
        owner = Path(path).parent / f"{Path(path).stem}.{extension}"
        if not extension or owner.name.lower() == Path(path).name.lower():
            xmp.add_properties(decoded, properties)
        else:
            decoded.notes.append(f"the sidecar {sidecar.name} is for {owner.name}, and is not used")
