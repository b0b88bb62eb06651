import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from tavc.cli.main import main

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=20,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


@dataclass
class Run:
    status: int
    out: str
    err: str


@pytest.fixture
def tavc(capsys):
    """Run a command line in this process."""

    def run(*arguments):
        status = main([str(argument) for argument in arguments])
        return Run(status, *capsys.readouterr())

    return run


@pytest.fixture
def tavc_process():
    """Run the installed command in a process of its own."""

    def run(*arguments, **options):
        command = [Path(sys.executable).with_name("tavc"), *map(str, arguments)]
        done = subprocess.run(command, capture_output=True, timeout=300, check=False, **options)
        return Run(done.returncode, done.stdout.decode(), done.stderr.decode())

    return run
