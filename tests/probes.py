"""A program for a child process, which tells where it finds itself."""

import os
import pickle
import time
from pathlib import Path
from types import SimpleNamespace

visits = []


def describe_itself(inbox, outbox):
    visits.append(None)
    facts = SimpleNamespace(
        variable=os.environ.get("PROBE"), folder=Path.cwd(), parent=os.getppid(), visits=len(visits)
    )
    pickle.dump(facts, outbox)
    outbox.flush()


def fork_and_sleep(_, outbox):
    if pid := os.fork():
        pickle.dump([os.getpid(), pid], outbox)
        outbox.flush()
    time.sleep(60)
