"""`aixilab jobs`: list, follow or stop submitted jobs, or fetch their results."""

import json
from collections.abc import Sequence
from pathlib import Path

from aixilab.cluster.submission import Jobs
from aixilab.commands import Tool
from aixilab.foundation.errors import AixilabError, InputError
from aixilab.foundation.messages import last_line, print_note, print_result
from aixilab.framework.config.composition import compose
from aixilab.framework.config.overrides import CommandLine, expand
from aixilab.framework.config.schema import unknown_key
from aixilab.framework.stored.run_files import RESULT_MARK, result_file, write_files
from aixilab.reporting.terminal import moment, table


def main(arguments: Sequence[str]) -> int:
    line = CommandLine.parse(arguments, most_words=2)
    action, job_id = [*(line.words or ["list"]), ""][:2]
    if action not in ("list", "follow", "stop", "fetch") or bool(job_id) == (action == "list"):
        raise InputError("use aixilab jobs list, or follow, stop or fetch with a job's id")
    config = compose("jobs", expand(line.overrides, multirun=False)[0])
    for key in config["cluster"].keys() - {"mode", "address", "workers"}:
        raise unknown_key(f"cluster.{key}", ["cluster.address"])
    jobs = Jobs(config["cluster"].get("address"))
    if action == "list":
        rows = [[job.id, job.status, moment(job.started_ms), job.command] for job in jobs.all()]
        print_result(table(["job", "status", "started", "command"], rows, left=range(4)))
    elif action == "stop":
        print_result(f"stopping {job_id}" if jobs.stop(job_id) else f"{job_id} had ended already")
    else:
        return follow(jobs, job_id) if action == "follow" else _fetch(jobs, job_id, config["out"])
    return 0


def follow(jobs: Jobs, job_id: str) -> int:
    for line in jobs.follow(job_id):
        # What users' code has printed without a newline may come before the mark.
        text, mark, _ = line.partition(RESULT_MARK)
        if text or not mark:
            print_result(text)
    return _verdict(jobs, job_id)


def _fetch(jobs: Jobs, job_id: str, out: str | None) -> int:
    """Results come back through the job's log, so this needs neither the store nor shared files."""
    lines = [
        line.partition(RESULT_MARK)[2]
        for line in jobs.log(job_id).split("\n")[:-1]
        if RESULT_MARK in line
    ]
    for number, line in enumerate(lines):
        print_result(line)
        if out is not None:
            run = json.loads(line)
            write_files(
                Path(out, str(number)), result_file(run["command"], run["result"], run["timing"])
            )
    if (status := jobs.info(job_id).status) in ("PENDING", "RUNNING"):
        print_note(f"{job_id} is {status.lower()}; it has {len(lines)} results so far")
        return 1
    return _verdict(jobs, job_id)


def _verdict(jobs: Jobs, job_id: str) -> int:
    if (job := jobs.info(job_id)).status != "SUCCEEDED":
        raise AixilabError(f"{job_id} {job.status.lower()}: {last_line(job.message)}")
    return 0


COMMAND = Tool(main)
