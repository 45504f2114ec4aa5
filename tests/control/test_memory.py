"""Under a limit on address space a request is answered or refused, and never aborts Python."""

import os
import subprocess
import sys

import pytest

import leadersel as ls

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs /proc and RLIMIT_AS")

PROGRAM = """
import os, resource, sys
import numpy as np
import leadersel as ls

# A thread would leave its arena behind, as room that the limit does not see.
cores = os.sched_getaffinity(0)
os.sched_setaffinity(0, {min(cores)})
rng = np.random.default_rng(0)
n = 300_000
values = rng.random(n)
path, ring = ls.Network.path(values), ls.Network.ring(values)
smooth = ls.Network.ring(1 + 1e-3 * np.sin(np.arange(n) * 2 * np.pi / n))
branches = np.c_[np.arange(1, n + 1), (rng.random(n) * np.arange(1, n + 1)).astype(int)]
tree = ls.Network.from_edges(branches, values)
pairs = ls.Network.from_edges(np.arange(40_000).reshape(-1, 2))
nodes = np.arange(70 * 70).reshape(70, 70)
across, down = (np.c_[side[:-1].ravel(), side[1:].ravel()] for side in (nodes, nodes.T))
mesh = ls.Network.from_edges(np.r_[across, down])
os.sched_setaffinity(0, cores)

request, outcomes = eval("lambda: " + sys.argv[1]), set()
for spare in (2**power for power in range(20, 31)):
    used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
    resource.setrlimit(resource.RLIMIT_AS, (used + spare, resource.RLIM_INFINITY))
    try:
        request()
    except (ValueError, MemoryError):
        outcomes.add("refused")
    else:
        outcomes.add("answered")
        break
    finally:
        resource.setrlimit(resource.RLIMIT_AS, (resource.RLIM_INFINITY,) * 2)
print(*sorted(outcomes))
"""


def outcomes(request):
    """What became of it with more and more memory to spare."""
    command = [sys.executable, "-c", PROGRAM, request]
    # A fixed threshold makes malloc return what is freed, so that only the spare memory is left.
    environment = {**os.environ, "MALLOC_MMAP_THRESHOLD_": "65536"}
    done = subprocess.run(command, capture_output=True, text=True, env=environment)
    assert done.returncode == 0, done.stderr
    return done.stdout.split()


@pytest.mark.parametrize(
    "request_",
    [
        "ls.Network.from_edges(branches, values).edges",
        "ls.Network.from_edges(rng.permutation(n + 1)[path.edges], values)",
        "ls.select_many([path, ring], 20)",
        "ls.select(path, 1000)",
        "ls.select(ring, n // 2, importance=values)",
        "ls.select(smooth, n // 5 - 7, threads=1)",
        "ls.tradeoff(ring, 20)",
        "ls.select(tree, 5)",
        "ls.select(tree, 5, objective='rate')",
        "ls.fewest(tree, 5.0, objective='worst')",
        "ls.node_variances(ring, [0], leader_gain=1)",
        "ls.select(pairs, 25_000)",
        "ls.select(mesh, 60, method='swap')",
        "ls.select(mesh, 3, objective='rate')",
        "ls.weak_points(mesh, range(0, 4900, 7))",
        "ls.weak_points(tree, range(0, n, 1000))",
        "ls.allocate(mesh, [0], 5, 1, whole=True, time_limit=0.2)",
    ],
)
def test_a_request_is_refused_until_there_is_room_for_it(request_):
    assert outcomes(request_) == ["answered", "refused"]


@pytest.mark.parametrize("row", ["{},{},0.5", "bus{},bus{},0.5", '"a,{}","a,{}",0.5'])
def test_a_table_is_refused_until_there_is_room_for_it(tmp_path, row):
    path = tmp_path / "links.csv"
    rows = (row.format(node, node + 1) for node in range(300_000))
    path.write_text("\n".join(["source,target,variance", *rows]))
    assert outcomes(f"ls.read({str(path)!r})") == ["answered", "refused"]


def test_a_cost_matrix_beyond_the_limit_is_refused():
    assert outcomes("ls.segment_costs(ls.Network.path([1] * 20000))") == ["refused"]


def test_no_thread_outlives_a_call():
    net, before = ls.Network.ring([1.0, 2.0] * 150), set(os.listdir("/proc/self/task"))
    for _ in range(20):
        ls.select(net, 5, method="bellman-ford", threads=2)
    # A joined thread may stay listed for an instant, but twenty calls' threads would pile up.
    assert len(set(os.listdir("/proc/self/task")) - before) <= 1
