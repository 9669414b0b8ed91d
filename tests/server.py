"""A real `allocator serve` process on a free loopback port."""

import os
import subprocess
import sys
import time
from contextlib import contextmanager
from typing import NamedTuple

import httpx
import psutil

SERVE = [sys.executable, "-m", "allocator", "serve", "--port", "0"]


class Server(NamedTuple):
    url: str
    process: psutil.Process

    def post(self, route, headers=None, **body):
        return httpx.post(self.url + route, json=body, headers=headers, timeout=60, trust_env=False)

    def get(self, route, headers=None):
        return httpx.get(self.url + route, headers=headers, timeout=60, trust_env=False)

    @property
    def workers(self):
        return [child for child in self.process.children() if is_alive(child)]


@contextmanager
def running(*flags, token=""):
    environment = {**os.environ, "ALLOCATOR_TOKEN": token}
    command = [*SERVE, *map(str, flags)]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True, env=environment) as process:
        try:
            line = process.stderr.readline()
            assert line.startswith("Serving on "), line + process.stderr.read()
            server = Server(line.split()[-1], psutil.Process(process.pid))
            assert server.get("/healthz").status_code == 200
            yield server
        finally:
            process.terminate()
        assert "Traceback" not in process.stderr.read()


def is_alive(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def wait_until(condition):
    give_up = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < give_up
        time.sleep(0.02)


def wait_until_busy(worker):
    before = worker.cpu_times().user
    wait_until(lambda: worker.cpu_times().user > before + 0.2)
