"""`aixilab ui`: MLflow's own pages on the tracking store."""

from collections.abc import Sequence

from aixilab.commands import Tool
from aixilab.foundation.errors import check_range
from aixilab.foundation.messages import print_result
from aixilab.framework.config.composition import compose
from aixilab.framework.config.overrides import CommandLine, expand
from aixilab.framework.config.schema import build, convert
from aixilab.tracking.settings import TrackingSettings
from aixilab.tracking.ui import serving


def main(arguments: Sequence[str]) -> int:
    config = compose("ui", expand(CommandLine.parse(arguments).overrides, multirun=False)[0])
    tracking = build(TrackingSettings, config["tracking"], "tracking.")
    port = convert("port", config["port"], int)
    check_range("port", port, 1, 65535)
    if tracking.is_server:
        print_result(f"The runs are on a server, which has its own UI: {tracking.shown}")
        return 0
    with serving(tracking, port) as server:
        print_result(
            f"MLflow shows {tracking.shown} at http://127.0.0.1:{port} (Ctrl-C stops it)",
        )
        try:
            return min(server.wait(), 1)
        except KeyboardInterrupt:
            return 0


COMMAND = Tool(main)
