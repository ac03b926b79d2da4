"""Tools for the book's authors. Run with --help to list them."""

import argparse
import sys
from pathlib import Path

from booktools import preview


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    commands = parser.add_subparsers(dest="command", required=True)
    page = commands.add_parser("page", help="build one page, check it and store its outputs")
    page.add_argument("page", type=Path)
    page.add_argument("--no-browser", action="store_true", help="skip the checks in Chromium")
    page.add_argument("--dark", action="store_true", help="take screenshots in the dark theme")
    args = parser.parse_args()
    return preview.preview(args.page.resolve(), browser=not args.no_browser, dark=args.dark)


if __name__ == "__main__":
    sys.exit(main())
