"""Build and check one page by itself, in a folder of its own."""

import os
import re
import shutil
import subprocess
import tempfile
from pathlib import Path

from . import outputs
from .browser import DESKTOP, chromium, find_chromium, page_faults, serve
from .building import BUILD
from .pages import ROOT, is_executed, kernel_environment

BIBLIOGRAPHY = "book/reference/bibliography"
SLICE = 1800  # pixels of a page in one screenshot
_LINK_ELSEWHERE = re.compile(
    r"undefined label|equation not found|unknown document|reference target not found"
    r"|term not in glossary|label '.*' not found|autodoc: failed to import"
)


def lay_out(page: Path, folder: Path) -> str:
    """Copy the book's frame and one page to a folder; return the page's name there."""
    inside = page.relative_to(ROOT) if page.is_relative_to(ROOT) else Path("book", page.name)
    name = inside.with_suffix("").as_posix()
    ignore = shutil.ignore_patterns("*.md", "__pycache__", "_ext")
    shutil.copytree(ROOT / "book", folder / "book", ignore=ignore)
    shutil.copy(ROOT / f"{BIBLIOGRAPHY}.md", folder / f"{BIBLIOGRAPHY}.md")
    shutil.copy(page, folder / inside)
    config = (ROOT / "_config.yml").read_text(encoding="utf-8")
    config = config.replace("book/_ext", (ROOT / "book" / "_ext").as_posix())
    (folder / "_config.yml").write_text(config, encoding="utf-8")
    toc = f"format: jb-book\nroot: {BIBLIOGRAPHY}\nparts:\n- caption: Preview\n"
    (folder / "_toc.yml").write_text(f"{toc}  chapters:\n  - file: {name}\n", encoding="utf-8")
    return name


def look(site: Path, name: str, pictures: Path, *, dark: bool) -> list[str]:
    """Check a built page in the browser, and save it as a series of screenshots."""
    with serve(site) as address, chromium() as browser:
        page = browser.new_page(color_scheme="dark" if dark else "light")
        faults = page_faults(page, f"{address}/{name}.html")
        page.add_style_tag(content="* { transition: none !important; }")
        box = page.locator("article.bd-article").bounding_box()
        page.set_viewport_size(DESKTOP | {"height": int(box["y"] + box["height"]) + 200})
        for number, top in enumerate(range(0, int(box["y"] + box["height"]), SLICE), start=1):
            clip = box | {"y": top, "height": SLICE + 40}
            page.screenshot(path=pictures / f"{number:02}.png", clip=clip, timeout=120_000)
    print(f"Screenshots: {pictures / '01.png'} to {number:02}.png")
    return faults


def preview(page: Path, *, browser: bool, dark: bool) -> int:
    """Build a page, store its outputs if the build is clean, and return an exit status."""
    folder = Path(tempfile.mkdtemp(prefix=f"{page.stem}-"))
    name = lay_out(page, folder)
    result = subprocess.run(
        [*BUILD, folder, "-q"],
        env=os.environ | kernel_environment(),
        capture_output=True,
        encoding="utf-8",
    )
    log = re.sub(r"\x1b\[[\d;]*m", "", result.stderr).replace(f"{folder}/", "").splitlines()
    links = sorted({line.split("WARNING: ")[-1] for line in log if _LINK_ELSEWHERE.search(line)})
    log = [line for line in log if not line.startswith("[IPKernelApp]")]  # not about the page
    faults = [line for line in log if not _LINK_ELSEWHERE.search(line)]
    if links:
        print("Links that only the whole book can check:", *links, sep="\n  ")
    if result.returncode or any(re.search("WARNING|ERROR|CRITICAL", line) for line in faults):
        print(*faults, "FAILED: the page does not build cleanly.", sep="\n")
        return 1
    site = folder / "_build" / "html"
    if is_executed(page) and page.is_relative_to(ROOT):
        shutil.copy(outputs.recorded_path(page, site), outputs.stored_path(page))
        print(f"Stored {outputs.stored_path(page).relative_to(ROOT)}")
    print(f"Built {site / name}.html")
    if browser and not find_chromium():
        print("Chromium was not found, so the page was not checked in a browser.")
    elif browser and (faults := look(site, name, folder, dark=dark)):
        print(*faults, "FAILED: the page has faults in the browser.", sep="\n")
        return 1
    return 0
