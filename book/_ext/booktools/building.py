"""Run Jupyter Book."""

import shutil
import subprocess
import sys

from .pages import ROOT, SITE

BUILD = [sys.executable, "-c", "from jupyter_book.cli.main import main; main()", "build"]


def build_book() -> int:
    """Build what has changed, with warnings as errors, and return an exit status."""
    status = subprocess.run([*BUILD, ROOT, "--warningiserror", "--keep-going"]).returncode
    if status:
        # Sphinx would not read the faulty page again, so the next build would seem clean.
        shutil.rmtree(SITE.parent / ".doctrees", ignore_errors=True)
    else:
        print(f"Open {SITE / 'index.html'}")
    return status
