"""alphabet=bytes against the packages pyppmd and zpaq, if those are installed"""

import sysconfig
import tempfile
from collections.abc import Iterator
from importlib import metadata
from pathlib import Path
from pydoc_data.topics import topics
from statistics import fmean

import matplotlib
import numpy as np
from matplotlib.cbook import get_sample_data

from jobs.benchmarks.measuring import Finding, run

_SIZE, _LARGE = 100_000, 1_000_000
_TIMES = ("compute_seconds", "wall_seconds")
_LIBRARY = Path(sysconfig.get_path("stdlib"))


def findings() -> Iterator[Finding]:
    try:
        import pyppmd  # noqa: F401
        import zpaq  # noqa: F401
    except ImportError:
        print("  skipped: it needs pip install pyppmd zpaq")
        return
    for kind, files in _files().items():
        sizes = [_bits_a_byte(data[:_SIZE]) for data in files]
        ours, ppmd, paq = map(fmean, zip(*sizes, strict=True))
        wins = sum(own < min(others) for own, *others in sizes)
        yield Finding(
            f"{kind}: bits / those of the better package",
            ours / min(ppmd, paq),
            f"{ours:.2f} a byte against PPMd's {ppmd:.2f} and zpaq's {paq:.2f}; "
            f"fewest on {wins} of {len(files)}",
            at_most=1,
        )
    source = b"".join(each.read_bytes() for each in sorted(_LIBRARY.glob("*.py")))
    for size in (_SIZE, _LARGE):
        timings = [_predicted(source[:size])["timing"] for _ in range(3)]
        computing, whole = (min(each[key] for each in timings) for key in _TIMES)
        yield Finding(
            f"kB a second, on {size // 1000:,} kB",
            size / 1000 / computing,
            f"{size / 1000 / whole:.0f} with start-up",
            at_least=50,
        )


def _files() -> dict[str, list[bytes]]:
    """They come with Python and our dependencies."""
    web = Path(matplotlib.__file__).parent / "backends" / "web_backend" / "js"
    headers = Path(np.get_include(), "numpy")
    return {
        "English": [
            "".join(topics.values()).encode(),
            (_LIBRARY / "LICENSE.txt").read_bytes(),
            (metadata.distribution("tqdm").read_text("METADATA") or "").encode(),
        ],
        "source": [
            each.read_bytes()
            for each in (_LIBRARY / "tarfile.py", headers / "ndarraytypes.h", web / "mpl.js")
        ],
        "binary tables": [
            *(_sample(name).read_bytes() for name in ("eeg.dat", "membrane.dat")),
            np.load(_sample("goog.npz"))["price_data"].tobytes(),
            np.load(_sample("jacksboro_fault_dem.npz"))["elevation"].tobytes(),
            np.load(_sample("topobathy.npz"))["topo"].tobytes(),
        ],
    }


def _sample(name: str) -> Path:
    return Path(get_sample_data(name, asfileobj=False))


def _bits_a_byte(data: bytes) -> tuple[float, ...]:
    """Ours; PPMd's at its best order and variant; zpaq's at its best level, without its frame."""
    import pyppmd
    import zpaq

    ppmd = min(
        len(pyppmd.compress(data, max_order=order, mem_size=2**28, variant=variant))
        for order in (2, 4, 6, 16)
        for variant in "HI"
    )
    paq = len(zpaq.compress(data, level=5)) - len(zpaq.compress(b"x", level=5))
    ours = _predicted(data)["result"]["mean_log_loss_bits"]
    return tuple(bits / len(data) for bits in (ours, 8 * ppmd, 8 * paq))


def _predicted(data: bytes) -> dict[str, dict[str, float]]:
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "data")).write_bytes(data)
        return dict(run(f"predict file={path} alphabet=bytes"))
