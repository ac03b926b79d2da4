"""A link to a class on the API page works under the class's deep addresses too, old and new."""

from importlib import import_module
from operator import attrgetter

from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx

import tsymperturb
from tsymperturb.core.moved import MOVED


def _add_anchors(app: Sphinx, tree: nodes.document) -> None:
    for signature in list(tree.findall(addnodes.desc_signature)):
        if signature.parent.get("objtype") != "class" or not signature["ids"]:
            continue
        public = signature["ids"][0]
        kind = attrgetter(public.removeprefix("tsymperturb."))(tsymperturb)
        moved = (old for old in MOVED if getattr(import_module(old), kind.__name__, 0) is kind)
        modules = {kind.__module__, *moved}
        for entry in signature.parent.findall(addnodes.desc_signature):
            for own in entry["ids"][:1]:
                name = own.removeprefix(public.rpartition(".")[0])
                entry["ids"] += sorted({each + name for each in modules} - set(entry["ids"]))


def setup(app: Sphinx) -> None:
    app.connect("doctree-read", _add_anchors)
