import json
import os
import signal
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor, as_completed
from pathlib import Path

import httpx
import pytest

from problems.readers.files import read
from tests.helpers import EXAMPLES, ROOT, hard_data
from tests.server import SERVE, is_alive, running, wait_until, wait_until_busy

SPACEWIRE = read(EXAMPLES / "spacewire.yaml")


@pytest.fixture(scope="module")
def server():
    with running("--workers", 2) as server:
        yield server


def without_times(value):
    if isinstance(value, dict):
        return {key: without_times(each) for key, each in value.items() if key != "seconds"}
    return list(map(without_times, value)) if isinstance(value, list) else value


def solves(server):
    return server.post("/v1/solve", problem=SPACEWIRE).json()["used"] == {"area": 145}


@pytest.mark.parametrize(
    "route", ["solve", "evaluate", "compare", "frontier", "simulate", "explain"]
)
def test_each_route_gives_the_json_of_its_command(server, cli, route):
    printed = json.loads(cli(route, EXAMPLES / "spacewire.yaml", "--json").out)
    reply = server.post(f"/v1/{route}", problem=SPACEWIRE)
    assert (reply.status_code, without_times(reply.json())) == (200, without_times(printed))


def test_the_report_is_a_page(server):
    reply = server.post("/v1/report", problem=SPACEWIRE)
    assert reply.headers["content-type"].startswith("text/html")
    assert "this saves 6 (4.0%)" in reply.text


@pytest.mark.parametrize(
    ("route", "body", "detail"),
    [
        ("solve", {}, "problem: is missing"),
        ("solve", {"problem": str(EXAMPLES / "spacewire.yaml")}, "problem: must be a mapping"),
        ("evaluate", {"problem": SPACEWIRE, "design": __file__}, "design: must be a result"),
        ("solve", {"problem": SPACEWIRE, "solver": "milp:COIN_CMD"}, "solver: must be 'auto'"),
        ("solve", {"problem": SPACEWIRE, "time_limit": -1}, "time_limit: must not be negative"),
        ("solve", {"problem": SPACEWIRE, "timelimit": 1}, "did you mean 'time_limit'"),
        ("solve", {"problem": {"modules": [{"name": "a", "mtbf": "x"}]}}, "module 'a': mtbf: must"),
        ("solve", b'{"problem": {"target": NaN, "target": 1}}', "problem.target: is given twice"),
        ("solve", b"{", "not valid JSON"),
        ("solve", b"\xff", "UTF-8"),
        ("solve", b"[" * 50_000, "nested deeper"),
        ("solve", b'{"problem": {"\\ud800": 1}}', "unknown field"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_input_is_a_422_that_names_the_field(server, route, body, detail):
    content = body if isinstance(body, bytes) else json.dumps(body)
    reply = httpx.post(f"{server.url}/v1/{route}", content=content, trust_env=False, timeout=60)
    assert (reply.status_code, detail in reply.json()["detail"]) == (422, True)


@pytest.mark.parametrize(
    "start",
    [
        b"Content-Length: 1000000000\r\n\r\n",
        b"Transfer-Encoding: chunked\r\n\r\nF00000\r\n" + b" " * (8 * 2**20 + 1),
    ],
    ids=["declared", "chunked"],
)
def test_an_oversized_body_is_refused_before_it_has_all_been_sent(server, start):
    with socket.create_connection(("127.0.0.1", httpx.URL(server.url).port), timeout=60) as client:
        client.sendall(b"POST /v1/solve HTTP/1.1\r\nHost: localhost\r\n" + start)
        assert client.recv(4096).startswith(b"HTTP/1.1 413")


def test_foreign_hosts_and_origins_are_refused(server):
    for header in ({"Host": "example.test"}, {"Origin": "http://example.test"}, {"Origin": "null"}):
        assert server.post("/v1/solve", header, problem=SPACEWIRE).status_code == 403
        assert server.get("/", header).status_code == 403
    assert server.post("/v1/solve", {"Origin": server.url}, problem=SPACEWIRE).status_code == 200


def test_beyond_loopback_it_does_not_start_without_a_token():
    environment = {**os.environ, "ALLOCATOR_TOKEN": " "}
    ran = subprocess.run(
        [*SERVE, "--host", "0.0.0.0"], env=environment, capture_output=True, timeout=60
    )
    assert (ran.returncode, b"ALLOCATOR_TOKEN" in ran.stderr) == (2, True)


def test_with_a_token_all_work_needs_it():
    with running("--workers", 1, token="secret") as server:
        for given, status in [(None, 401), ("Bearer wrong", 401), ("Bearer secret", 200)]:
            header = given and {"Authorization": given}
            assert server.post("/v1/solve", header, problem=SPACEWIRE).status_code == status
            assert server.post("/page/overview", header, problem=SPACEWIRE).status_code == status


def test_a_killed_worker_fails_its_own_request_alone():
    with running("--workers", 1) as server, ThreadPoolExecutor() as clients:
        assert solves(server)
        doomed = clients.submit(server.post, "/v1/solve", problem=hard_data())
        wait_until_busy(server.workers[0])
        queued = clients.submit(solves, server)
        server.workers[0].kill()
        assert (doomed.result().status_code, "died" in doomed.result().text) == (503, True)
        assert queued.result()
        (idle,) = server.workers
        idle.kill()
        wait_until(lambda: not is_alive(idle))
        assert solves(server)


def test_a_search_ends_inside_the_deadline_and_anything_else_is_stopped_at_it():
    with running("--workers", 1, "--deadline", 6) as server:
        assert solves(server)
        assert server.post("/v1/solve", problem=hard_data()).json()["stopped"] == "time limit"
        server.workers[0].suspend()
        reply = server.post("/v1/solve", problem=SPACEWIRE)
        assert (reply.status_code, "deadline of 6 s" in reply.text) == (504, True)
        assert solves(server)


def test_a_request_past_the_memory_cap_fails_alone():
    module = {"reliability": 1e-4, "units": {"max": 100_000}, "uses": {"c": 1}}
    vast = {"budgets": {"c": 1e6}, "modules": [{"name": f"m{n}", **module} for n in range(25)]}
    with running("--workers", 1, "--memory", 200) as server:
        reply = server.post("/v1/solve", problem=vast)
        assert (reply.status_code, "memory cap of 200 MB" in reply.text) == (422, True)
        assert solves(server)


def test_a_full_queue_says_to_retry_and_health_still_answers():
    with running("--workers", 1, "--queue", 1) as server, ThreadPoolExecutor() as clients:
        (worker,) = server.workers
        worker.suspend()
        asked = [clients.submit(server.post, "/v1/solve", problem=SPACEWIRE) for _ in range(3)]
        refused = next(as_completed(asked)).result()
        health = server.get("/healthz").status_code
        worker.resume()
        assert (refused.status_code, refused.headers["retry-after"], health) == (429, "1", 200)
        assert sorted(each.result().status_code for each in asked) == [200, 200, 429]


@pytest.mark.parametrize("ending", [signal.SIGTERM, signal.SIGINT, signal.SIGKILL])
def test_no_process_is_left_behind(ending):
    with running("--workers", 1) as server, ThreadPoolExecutor() as clients:
        assert solves(server)
        busy = clients.submit(server.post, "/v1/solve", problem=hard_data())
        processes = [server.process, *server.process.children(recursive=True)]
        wait_until_busy(server.workers[0])
        server.process.send_signal(ending)
        wait_until(lambda: not any(map(is_alive, processes)))
        assert ending == signal.SIGKILL or busy.result().status_code == 503


def test_schemathesis_finds_no_server_error(server, tmp_path):
    checks = "not_a_server_error,status_code_conformance,response_schema_conformance"
    command = [Path(sys.executable).with_name("schemathesis"), "run", f"{server.url}/openapi.json"]
    command += [
        "--checks",
        checks,
        "--max-examples",
        "5",
        "--seed",
        "1",
        "--phases",
        "examples,fuzzing",
    ]
    command += ["--suppress-health-check", "all", "--request-timeout", "60"]
    ran = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert (ran.returncode, "Tested: 9" in ran.stdout) == (0, True), ran.stdout


def test_warnings_are_in_the_answer_and_a_table_is_never_opened(server):
    problem = {"mission": "1 year", "modules": [{"name": "a", "failure_rate": 1500, "units": 1}]}
    assert "per hour" in server.post("/v1/solve", problem=problem).json()["warnings"][0]
    assert server.post("/v1/solve", problem=problem, strict=True).status_code == 422
    named = server.post("/v1/solve", problem={"modules": str(EXAMPLES / "parts.csv")})
    assert (named.status_code, "must be a list" in named.json()["detail"]) == (422, True)


def test_a_client_that_leaves_frees_its_worker():
    body = json.dumps({"problem": hard_data(), "time_limit": None}).encode()
    head = f"POST /v1/solve HTTP/1.1\r\nHost: localhost\r\nContent-Length: {len(body)}\r\n\r\n"
    with running("--workers", 1, "--deadline", 1000) as server:
        assert solves(server)
        (worker,) = server.workers
        with socket.create_connection(("127.0.0.1", httpx.URL(server.url).port)) as client:
            client.sendall(head.encode() + body)
            wait_until_busy(worker)
        wait_until(lambda: not is_alive(worker))
        assert solves(server)


def test_every_file_of_the_page_is_served(server):
    folder = ROOT / "allocator/service"
    for path in (path for path in (folder / "page").rglob("*.*") if path.name != "index.html"):
        assert server.get(f"/{path.relative_to(folder).as_posix()}").content == path.read_bytes()


@pytest.mark.parametrize(
    ("route", "body", "detail"),
    [
        ("diagram", {"draft": {"modules": 3}}, "modules: must be a list"),
        ("diagram", {"draft": {"modules": [{"name": "a"}], "structure": "b"}}, "no module 'b'"),
        ("overview", {"problem": SPACEWIRE, "baseline": {"x": 1}}, "my design: module 'x'"),
        ("point", {"problem": SPACEWIRE, "design": [1]}, "the design has 1 entries"),
        ("read", {"name": "a.yaml", "content": "?"}, "must be base64"),
    ],
)
def test_the_pages_routes_refuse_bad_input(server, route, body, detail):
    reply = server.post(f"/page/{route}", **body)
    assert (reply.status_code, detail in reply.json()["detail"]) == (422, True)


@pytest.mark.parametrize("route", ["solve", "compare"])
def test_a_baseline_or_the_fixed_units_are_set_beside_the_best(server, route):
    pump = {"name": "pump", "reliability": 0.9, "units": 4, "uses": {"mass": 2}}
    problem = {"minimize": "mass", "target": 0.98, "modules": [pump]}
    more = {"solvers": ["auto"]} if route == "compare" else {}
    for asked, own, best in [({"resize": True}, 8, 4), ({"baseline": {"pump": 3}}, 6, 8)]:
        answer = server.post(f"/v1/{route}", problem=problem, **asked, **more).json()
        assert answer["own"]["used"] == {"mass": own}
        assert answer.get("results", [answer])[-1]["used"] == {"mass": best}
    assert server.post(f"/v1/{route}", problem=problem, baseline=__file__).status_code == 422
