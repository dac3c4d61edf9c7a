import subprocess
import sys
import time

import psutil
import pytest

pytestmark = pytest.mark.slow
COMMAND = [sys.executable, "-m", "evtport", "verify", "gardes-stupfler", "--runs", "100000"]


def wait_for(condition):
    for _ in range(600):
        if found := condition():
            return found
        time.sleep(0.1)
    pytest.fail("waited a minute in vain")


@pytest.fixture
def start():
    started = []

    def command(*options):
        started.append(psutil.Popen([*COMMAND, *options], stderr=subprocess.PIPE, text=True))
        return started[-1]

    yield command
    for process in started:
        if process.poll() is None:
            process.kill()
        process.communicate(timeout=60)


def busy_workers(command):
    workers = [each for each in command.children() if "spawn_main" in " ".join(each.cmdline())]
    return workers if len(workers) == 2 and all(w.cpu_times().user > 2 for w in workers) else None


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_workers_end_with_a_killed_command(start):
    command = start("--jobs", "2")
    workers = wait_for(lambda: busy_workers(command))
    command.kill()
    assert wait_for(lambda: all(map(has_ended, workers)))


def test_a_lost_worker_gives_one_message(start):
    command = start("--jobs", "2")
    wait_for(lambda: busy_workers(command))[0].kill()
    said = command.communicate(timeout=60)[1]
    assert (command.returncode, "worker process was lost" in said) == (2, True)
    assert "Traceback" not in said


def test_a_lost_scheduler_gives_one_message(start, dask_client):
    command = start("--scheduler", dask_client.scheduler.address)
    wait_for(lambda: any(dask_client.processing().values()))
    dask_client.shutdown()
    said = command.communicate(timeout=120)[1]
    assert (command.returncode, "lost the Dask scheduler" in said) == (2, True), said
    assert "Traceback" not in said
