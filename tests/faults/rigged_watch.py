"""`sdhp watch`, rigged to be killed at a chosen step, and started again whenever it is killed.

The file that FAULT_FILE names holds a step, or does not exist. The product has no such hooks.
Each life is forked from this process, which has done the slow imports.
"""

import os
import signal
import sys
import threading
from pathlib import Path

import sdhp_service.cli.watch  # noqa: F401
from sdhp_service.cli.main import main
from sdhp_service.notify.destination import Destination, destinations_at
from sdhp_service.towns import load_towns
from sdhp_service.watch import database, learner


def _strike(step):
    path = Path(os.environ["FAULT_FILE"])
    if path.exists() and path.read_text() == step:
        path.unlink()
        os.kill(os.getpid(), signal.SIGKILL)


def _rig():
    try_commit, send = database.Database.try_commit, Destination.send

    def commit_and_strike(self, change):
        def change_and_strike(sql):
            before = sql.total_changes
            change(sql)
            if sql.total_changes > before:
                _strike(f"amid {change.__name__}")

        if is_done := try_commit(self, change_and_strike):
            _strike(f"after {change.__name__}")
        return is_done

    def send_and_strike(self, message):
        _strike("before send")
        send(self, message)
        _strike("after send")

    database.Database.try_commit, Destination.send = commit_and_strike, send_and_strike
    database._RETRY_S, learner._ROUND_POSTS, learner._CHECKPOINT_POSTS = 0.1, 10, 35


def _die_with_parent(pipe):
    os.read(pipe, 1)
    os._exit(1)


def _live_once(pipe):
    if (child := os.fork()) == 0:
        os.close(pipe[1])
        threading.Thread(target=_die_with_parent, args=[pipe[0]], daemon=True).start()
        print(f"Life {os.getpid()}", flush=True)
        os._exit(main())
    return os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])


if __name__ == "__main__":
    _rig()
    load_towns()
    destinations_at("json://127.0.0.1:1/", 1)  # Loads Apprise's plugins, and sends nothing.
    pipe = os.pipe()
    while (code := _live_once(pipe)) == -signal.SIGKILL:
        pass
    sys.exit(code)
