"""Eight clients on loopback, each asking for SpaceWire as fast as it is answered."""

import http.client
import json
import subprocess
import sys
from argparse import Namespace
from concurrent.futures import ThreadPoolExecutor

import psutil

import allocator
from benchmarks.others import EXAMPLES, timed
from problems.readers.files import read

CLIENTS, ROUNDS, EACH = 8, 5, 125


def main(_: Namespace) -> None:
    data = read(EXAMPLES / "spacewire.yaml")
    body = json.dumps({"problem": data})
    command = [sys.executable, "-m", "allocator", "serve", "--port", "0"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        port = int(process.stderr.readline().rpartition(":")[2])

        def wrong_answers(count: int) -> int:
            connection, wrong = http.client.HTTPConnection("127.0.0.1", port, timeout=60), 0
            for _ in range(count):
                connection.request("POST", "/v1/solve", body)
                found = json.loads(connection.getresponse().read())
                figures = (
                    found.get("status"),
                    found.get("used"),
                    round(found.get("reliability", 0), 6),
                )
                wrong += figures != ("optimal", {"area": 145}, 0.950439)
            return wrong

        try:
            with ThreadPoolExecutor(CLIENTS) as clients:
                list(clients.map(wrong_answers, [10] * CLIENTS))  # until the workers are warm
                server = psutil.Process(process.pid)
                seconds, wrong, megabytes = 0.0, 0, []
                for _ in range(ROUNDS):
                    took, faults = timed(lambda: sum(clients.map(wrong_answers, [EACH] * CLIENTS)))
                    seconds, wrong = seconds + took, wrong + faults
                    held = sum(each.memory_info().rss for each in (server, *server.children()))
                    megabytes.append(f"{held / 2**20:.1f}")
        finally:
            process.terminate()
    rate = CLIENTS * ROUNDS * EACH / seconds
    direct, _ = timed(lambda: [allocator.solve(allocator.load(data)) for _ in range(300)])
    ratio = rate * direct / 300
    print(f"{CLIENTS} clients get {rate:.0f} solves a second, {ratio:.2f}× one Python loop's.")
    print(f"{wrong} were wrong. MB after each thousand requests: {', '.join(megabytes)}.")
