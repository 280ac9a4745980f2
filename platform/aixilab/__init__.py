"""Distributed experiments in universal induction and Monte-Carlo planning.

Imports point one way:

    cli -> experiments -> {cluster, tracking, reporting}
        -> {induction, planning} -> {machines, domains}

The other modules beside this file serve every layer, and import none of them.
"""

__version__ = "0.1.0"


def __getattr__(name: str) -> object:
    # Imported on first use, so that `aixilab --help` need not wait for numba.
    if name == "compiled":
        from aixilab.compiling import compiled

        return compiled
    raise AttributeError(f"module 'aixilab' has no attribute {name!r}")
