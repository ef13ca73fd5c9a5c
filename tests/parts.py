"""Parts of a proof that misbehave. A child process imports them from here."""

import os
import time
from dataclasses import dataclass
from pathlib import Path

import psutil

from cabp_core.errors import VerificationError


class Part:
    name, memory = "a part", 2**25


@dataclass
class Sleeping(Part):
    seconds: float
    process_id: Path | None = None

    def check(self):
        if self.process_id:
            self.process_id.write_text(str(os.getpid()))
        time.sleep(self.seconds)


@dataclass
class Failing(Part):
    after: Path

    def check(self):
        while not (self.after.exists() and self.after.read_text()):
            time.sleep(0.01)
        raise VerificationError("it is wrong")


class Dying(Part):
    def check(self):
        psutil.Process().kill()


@dataclass
class Greedy(Part):
    """It takes 120 MB, far more than it says. With a rival, it waits until that one has died."""

    log: Path
    rival: Path | None = None

    def check(self):
        with self.log.open("a") as log:
            print(os.getpid(), file=log)
        held = b"x" * (120 << 20)
        if self.rival:
            while not (self.rival.exists() and self.rival.read_text()):
                time.sleep(0.01)
            while psutil.pid_exists(int(self.rival.read_text())):
                time.sleep(0.01)
        elif len(self.log.read_text().split()) == 1:
            time.sleep(600)
        del held
