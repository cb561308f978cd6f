"""Which of a clip's tags go into the result."""

import re

# These describe the old encoding, and would be false of the new one.
_TECHNICAL = re.compile(
    "major_brand|minor_version|compatible_brands|encoder|vendor_id|alpha_mode|stereo_mode|itunsmpb"
    r"|(duration|bps|number_of_\w+|_statistics_\w+)(-\w+)?",
    re.IGNORECASE,
)
_PLACE_KEY = re.compile(
    "loc[ai]|gps|xyz|geo|coord|position|place|city|country|address|altitude|latitude|longitude"
    r"|xmp|exif|(?<![a-z])(lat|lon|lng|alt)(?![a-z])",
    re.IGNORECASE,
)
# Matches a latitude and longitude, as decimals or with compass points, in a tag of any name.
_PLACE_VALUE = re.compile(
    r"\d\.\d{2,}[^\d.]{1,16}\d{1,5}\.\d{2,}|[+-]\d{2}[\d.]*[+-]\d{3}|\d\W{0,3}[NS]\b.{1,24}\b[EW]\b"
)


def kept_tags(tags: dict[str, str], location: bool) -> dict[str, str]:
    return {
        key: value
        for key, value in tags.items()
        if not _TECHNICAL.fullmatch(key)
        and (location or not (_PLACE_KEY.search(key) or _PLACE_VALUE.search(value)))
    }
