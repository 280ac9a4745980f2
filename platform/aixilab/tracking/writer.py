"""The process that writes runs to MLflow. It answers each message with a receipt."""

import os
import queue
import signal
import sys
import threading
import time
from contextlib import suppress
from dataclasses import replace
from functools import partial

from aixilab.foundation.errors import AixilabError
from aixilab.tracking.outbox import Outbox
from aixilab.tracking.pipe import Receipt, Request, read_message, write_message
from aixilab.tracking.reading import finished_points
from aixilab.tracking.records import Update, later
from aixilab.tracking.settings import TrackingSettings
from aixilab.tracking.store import Store, explained

_RETRY_SECONDS = 2.0
_LAST_TRIES_SECONDS = 5.0


class Writer:
    def __init__(self, settings: TrackingSettings) -> None:
        self._settings = settings
        self._store = Store(settings)
        self._outbox = Outbox(settings)
        self._open_runs: dict[str, Update] = {}
        self._next_try = 0.0
        # What earlier commands left is not this one's fault; it stays on disk if it is refused.
        with suppress(AixilabError):
            self.catch_up()

    def answer(self, request: Request) -> Receipt:
        if request.look_up:
            return Receipt(
                finished=finished_points(
                    self._store, request.look_up.code_hash, set(request.look_up.points)
                )
            )
        assert request.update is not None
        return self.record(request.update)

    def record(self, update: Update) -> Receipt:
        if update.status == "RUNNING":
            self._open_runs[update.key] = later(update)
        else:
            self._open_runs.pop(update.key, None)
        if not self._outbox:
            with suppress(Exception):
                run_id = self._store.apply(update)
                return Receipt(run_id, self._store.files_location(update.key))
        self._outbox.keep(update)
        self.catch_up()
        return Receipt(self._store.known_id(update.key), waiting=len(self._outbox))

    def catch_up(self) -> None:
        if time.monotonic() >= self._next_try:
            self._outbox.deliver(partial(self._store.apply, maybe_known=True), self._store.is_up)
            self._next_try = time.monotonic() + _RETRY_SECONDS * bool(self._outbox)

    def finish(self) -> Receipt:
        for run in reversed(list(self._open_runs.values())):
            self.record(replace(later(run), status="KILLED"))
        deadline = time.monotonic() + _LAST_TRIES_SECONDS
        while self._outbox and time.monotonic() < deadline:
            time.sleep(0.2)
            self.catch_up()
        return Receipt(waiting=len(self._outbox))


def main() -> None:
    # Whatever stops the command closes the pipe, and then there are still runs to close.
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    replies, sys.stdout = sys.stdout.buffer, sys.stderr
    inbox: queue.SimpleQueue[Request | None] = queue.SimpleQueue()

    def reply(receipt: Receipt) -> None:
        with suppress(OSError):
            write_message(replies, receipt)

    def listen() -> None:
        while (request := read_message(sys.stdin.buffer, Request)) is not None:
            inbox.put(request)
        inbox.put(None)

    if (settings := read_message(sys.stdin.buffer, TrackingSettings)) is None:
        return
    threading.Thread(target=listen, daemon=True).start()
    try:
        writer = Writer(settings)
    except Exception as error:
        reply(failure := Receipt(error=explained(error, "open", settings)))
        for _ in iter(inbox.get, None):
            reply(failure)
        return
    reply(Receipt())
    while True:
        try:
            request = inbox.get(timeout=_RETRY_SECONDS)
        except queue.Empty:
            with suppress(AixilabError):
                writer.catch_up()
            continue
        try:
            reply(writer.finish() if request is None else writer.answer(request))
        except Exception as error:
            reply(Receipt(error=explained(error, "write to", settings)))
        if request is None:
            return


if __name__ == "__main__":
    main()
    os._exit(0)  # MLflow takes half a second to unload, and the command is waiting.
