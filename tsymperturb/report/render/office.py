"""What Word and Excel files share: both are zip archives of XML."""

import io
import re
import zipfile
from datetime import datetime

EPOCH = datetime(2000, 1, 1)
"""The date of everything in a file, so that a repeated run writes the same bytes."""

_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def storable(text: str) -> str:
    """Text with the characters that XML cannot hold spelt out."""
    return _NOT_XML.sub(lambda found: ascii(found[0])[1:-1], text)


def undated(archive: io.BytesIO) -> bytes:
    """The archive without the time at which it was made."""
    copy = io.BytesIO()
    with zipfile.ZipFile(archive) as source, zipfile.ZipFile(copy, "w") as target:
        for name in source.namelist():
            entry = zipfile.ZipInfo(name, (EPOCH.year, EPOCH.month, EPOCH.day, 0, 0, 0))
            target.writestr(entry, source.read(name), zipfile.ZIP_DEFLATED)
    return copy.getvalue()
