"""Drives the private SLURM that with-slurm starts. Tests get it as the fixture `cluster`."""

import csv
import os
import re
import shutil
import time
from pathlib import Path

import aflux
from support import CONFIGS, ROOT, ranks_in, wait_until

JOBS = ROOT / "jobs"
CASE = CONFIGS / "riemann.ini"
SMALL = ["grid.nx=24", "grid.ny=20", "time.max_steps=10"]
LONG = ["grid.nx=224", "grid.ny=224"]
ENDLESS = [*LONG, "time.end=1e6"]
AWKWARD = "it's 100%j $(touch run) `touch run`; *"
MARGIN = 15  # as in site.sh

# For a job's command that waits until a signal has reached the job's script.
SIGNAL_SCRIPT = 'scancel --batch --signal={} "$SLURM_JOB_ID"; sleep 1'


class Cluster:
    def __init__(self, run):
        self.run, self.folder = run, run.folder
        self.job_environment = {}

    def call(self, program, *words, env=None, **options):
        env = {"SLURM_CONF": os.environ["SLURM_CONF"], "SLURM_TIME_FORMAT": "%s"} | (env or {})
        return self.run.command(*words, program=program, env=env, **options)

    def submit(self, *words, through=JOBS / "submit"):
        return self.call(through, "--parsable", *words, env=self.job_environment).stdout.strip()

    def sweep(self, *words, **options):
        """aflux-study sweep --submit. Returns the jobs that it queued."""
        words = ("sweep", *words, "--submit")
        done = self.call(ROOT / "tools/aflux-study", *words, env=self.job_environment, **options)
        return re.findall(r"^Job (\d+):", done.stdout, re.MULTILINE)

    def restart(self, job):
        """Spares a requeued job its two minutes in the queue."""
        wait_until(lambda: self.field(job, "RestartCnt") != "0", pause=0.2)
        self.wait_for(job, "PENDING")
        # The node takes a start in the very second of the requeue for the part that it has ended.
        # If it does all the same, the job is held back again.
        wait_until(lambda: self.hasten(job) != "PENDING", pause=0.5)

    def hasten(self, job):
        """Lets a job that is held back start soon. Returns its state."""
        state, start = self.field(job, "State"), self.field(job, "EligibleTime")
        if state == "PENDING" and (not start.isdigit() or int(start) > time.time() + 5):
            self.call("scontrol", "update", f"JobId={job}", "StartTime=now+3")
        return state

    def lose_node(self):
        """The node fails, and comes back with nothing of its jobs left, as after a reboot."""
        spool = Path(os.environ["AFLUX_TEST_CLUSTER"], "spool")
        assert any(spool.glob("localhost_*")), "each live step has a socket here"
        self.call("scontrol", "update", "NodeName=localhost", "State=DOWN", "Reason=test")
        # SLURM drains a node that is given a job of which it still has a step.
        wait_until(lambda: not any(spool.glob("localhost_*")) and not ranks_in(self.folder))
        self.call("scontrol", "update", "NodeName=localhost", "State=RESUME")

    def configure(self, **settings):
        """The site's settings for later jobs."""
        site = self.folder / "site.sh"
        lines = [f"{name}={value}\n" for name, value in settings.items()]
        site.write_text((JOBS / "site.sh").read_text() + "".join(lines))
        self.job_environment["AFLUX_SITE"] = str(site)

    def replace(self, program, script):
        """Later jobs run this shell script for a program, and find the real one in $real."""
        path = self.folder / "bin" / program
        path.parent.mkdir(exist_ok=True)
        path.write_text(f"#!/bin/bash\nreal={shutil.which(program)}\n{script}\n")
        path.chmod(0o755)
        self.job_environment["PATH"] = f"{path.parent}:{os.environ['PATH']}"

    def field(self, job, name):
        words = ("--noheader", "--states=all", "--jobs", job, "--Format", name)
        return self.call("squeue", *words).stdout.strip()

    def wait_for(self, job, *states):
        return wait_until(lambda: self.field(job, "State") in states, pause=0.2)

    def exit_status(self, job):
        self.wait_for(job, "COMPLETED", "FAILED", "CANCELLED", "TIMEOUT")
        print(self.log(job))
        # Newer versions give STATUS:SIGNAL, and older ones what wait() would.
        status, colon, _ = self.field(job, "exit_code").partition(":")
        return int(status) if colon else os.waitstatus_to_exitcode(int(status))

    def log(self, job):
        path = self.folder / f"slurm-{job}.out"
        return path.read_text() if path.exists() else ""

    def wait_for_first_frame(self, folder):
        wait_until((self.folder / folder / "frame_00000.h5").exists)

    def summary(self, folder):
        return aflux.read_summary(self.folder / folder)

    def study(self, folder):
        with (self.folder / folder / "study.csv").open() as file:
            return list(csv.DictReader(file))
