"""Hooks around a page's code: quote its results, check its figures, record its outputs."""

import os
import re
from bisect import bisect
from pathlib import Path

import nbformat
from docutils import nodes
from myst_nb.core.variables import RetrievalError
from myst_nb.ext.eval import retrieve_eval_data
from sphinx.application import Sphinx
from sphinx.util import logging
from sphinx.util.docutils import SphinxDirective, SphinxRole

from . import outputs, pages, syntax

logger = logging.getLogger(__name__)


class Quote(SphinxRole):
    """The {eval} role: a computed value as plain text, which is also recorded."""

    def run(self) -> tuple[list[nodes.Node], list[nodes.system_message]]:
        expression = syntax.one_line(self.text)
        try:
            catch_up(self.inliner.document, self.lineno)
            # A bare expression would show nothing after a cell that ends with a semicolon.
            (result,) = retrieve_eval_data(self.inliner.document, f"display(({expression}))")
            value = outputs.unquoted(result.data["text/plain"])
            if re.search(r"np\.\w+\(|\n|\.\d{9}", value):
                raise ValueError(f"format {value!r} with an f-string")
        except (RetrievalError, KeyError, ValueError) as error:
            logger.warning(f"cannot quote {expression}: {error}", location=self.get_location())
            return [], []
        self.env.temp_data.setdefault("quoted", {}).setdefault(expression, []).append(value)
        return [nodes.Text(re.sub(r"(?<!\w)-(?=\d)", "\N{MINUS SIGN}", value))], []


class Finish(SphinxDirective):
    """Ends every page with code, so that its last hidden checks run too."""

    def run(self) -> list[nodes.Node]:
        catch_up(self.state.document, self.lineno)
        return []


def add_finish(app: Sphinx, name: str, source: list[str]) -> None:
    if pages.is_executed(Path(app.env.doc2path(name))):
        source[0] += "\n```{finish}\n```\n"


def catch_up(document: nodes.document, line: int) -> None:
    """Run the cells above a line. MyST-NB puts a removed cell off until the next visible one."""
    if renderer := document.get("nb_renderer"):
        client = renderer.renderer.nb_client
        client.code_cell_outputs(bisect(client.nb_metadata["source_map"], line) - 1)


def faults(cell: nbformat.NotebookNode) -> list[str]:
    found = []
    if text := outputs.unexpected_stderr(cell, cell.outputs):
        found.append(f"wrote to stderr without the tag {outputs.WARNING_TAG}: {text}")
    shown = [output for output in cell.outputs if "data" in output]
    options = cell.metadata.get("mystnb", {})
    if any(map(outputs.is_figure, shown)):
        if len(shown) > 1:
            found.append("must display its one figure and nothing else (end it with a semicolon)")
        if not (pages.prose(cell) and options.get("image", {}).get("alt")):
            found.append("draws a figure without a caption or without alt text")
    return found


def record(app: Sphinx, doctree: nodes.document) -> None:
    """Check an executed page, and write its outputs to the build's `outputs` folder."""
    name = app.env.docname
    page = Path(app.env.doc2path(name))
    if not pages.is_executed(page):
        return
    notebook = nbformat.read(Path(app.env.mystnb_config.output_folder, f"{name}.ipynb"), 4)
    for cell in notebook.cells:
        for fault in faults(cell) if cell.cell_type == "code" else []:
            logger.warning(f"the cell {cell.source[:60]!r} {fault}", location=name)
    for source in (pages.ROOT / "tsymperturb").rglob("*.*"):
        if source.suffix != ".pyc":
            app.env.note_dependency(str(source))  # run the page again when the package changes
    path = outputs.recorded_path(page, Path(app.outdir))
    outputs.save(path, notebook, app.env.temp_data.get("quoted", {}))


def setup(app: Sphinx) -> None:
    os.environ.update(pages.kernel_environment())
    # MyST-NB registers its own role late, so ours must come later still.
    app.connect("builder-inited", lambda app: app.add_role("eval", Quote(), override=True), 900)
    app.add_directive("finish", Finish)
    app.connect("source-read", add_finish)
    app.connect("doctree-read", record)
