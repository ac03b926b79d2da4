import re

from booktools import pages

import tsymperturb as tsp


def test_the_api_page_lists_every_public_name():
    page = (pages.ROOT / "book" / "reference" / "api.md").read_text(encoding="utf-8")
    listed = set(re.findall(r":: tsymperturb\.([\w.]+)(?:\(\))?$", page, re.MULTILINE))
    public = set(tsp.__all__)
    for part in ("datasets", "simulate", "teaching"):
        public.remove(part)
        public |= {f"{part}.{name}" for name in getattr(tsp, part).__all__}
    assert listed == public
