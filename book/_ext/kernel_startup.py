"""How results look on a page. Every kernel that builds or checks the book runs this first."""


def _configure() -> None:
    import logging
    import warnings

    from IPython import get_ipython

    shell = get_ipython()
    shell.run_line_magic("config", "InlineBackend.figure_formats = ['retina']")
    # A plot returns its axes; show the figure without "<Axes: ...>" above it.
    shell.display_formatter.ipython_display_formatter.for_type_by_name(
        "matplotlib.axes._base", "_AxesBase", lambda axes: None
    )
    # A long job announces itself on stderr, which would fail a page only on a slow machine.
    logging.getLogger("tsymperturb").setLevel(logging.ERROR)
    # The default format names a temporary file of the machine that built the page.
    warnings.formatwarning = lambda message, category, *_, **__: f"{category.__name__}: {message}\n"


_configure()
del _configure
