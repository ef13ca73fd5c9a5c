"""The program of a child process: read one task, run it, and stream what it finds."""

import os
import pickle
import sys
import threading
import traceback
from io import TextIOWrapper
from typing import BinaryIO

from cabp_backends import tally
from cabp_backends.job import RefusesPins, SolverStopped
from cabp_backends.supervisor.messages import Ending, Message, Ready
from cabp_backends.supervisor.messenger import Messenger
from cabp_core.errors import InputError
from cabp_core.result import StopReason


def work(inbox: BinaryIO, outbox: BinaryIO) -> None:
    task, job, standing, tally_file = pickle.load(inbox)
    tally.keep_in(tally_file)
    if job.logs and isinstance(sys.stdout, TextIOWrapper):
        sys.stdout.reconfigure(
            line_buffering=True
        )  # A child ends by a kill, which flushes nothing.
    sending = threading.Lock()

    def send(message: Message) -> None:
        whole = pickle.dumps(message)  # One that fails to pickle must not garble the next.
        with sending:
            outbox.write(whole)
            outbox.flush()

    def listen() -> None:
        nonlocal standing
        try:
            while True:
                standing = pickle.load(inbox)
        finally:
            os._exit(1)  # The supervisor is gone.

    listener = threading.Thread(target=listen, daemon=True)
    listener.start()
    send(Ready())
    last: Message = Ending()
    try:
        task(job, Messenger(job, send, lambda: standing))
    except InputError as error:  # A plug-in's own subclass may not survive pickling.
        last = error if isinstance(error, RefusesPins) else InputError(str(error))
    except SolverStopped as error:
        last = Ending(error.reason, str(error), error.cause)
    except MemoryError:
        last = Ending(StopReason.MEMORY_LIMIT, "the solver ran out of memory")
    except ImportError as error:
        last = Ending(StopReason.UNAVAILABLE, f"the solver failed to load: {error}")
    except Exception as error:
        job.log(traceback.format_exc())
        last = Ending(StopReason.ERROR, f"{type(error).__name__}: {error}")
    send(last)
    listener.join()  # Wait to be measured and killed: freeing a large model takes seconds.
