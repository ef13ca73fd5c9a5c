"""Make the runs and the confirmations that a results folder lacks, and store each as it ends."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import UTC, datetime
from threading import Event
from typing import Any

from cabp_compare.running.display import Display
from cabp_compare.running.ledger import FolderLedger
from cabp_compare.running.place import Place
from cabp_compare.running.scheduler import carry_out
from cabp_compare.store.folder import Store, SweepRecord
from cabp_compare.store.task import Task


def run_sweep(
    plan: Sequence[Task[Any]],
    store: Store,
    place: Place,
    display: Display,
    cancel: Event,
    command: str,
    seat_wait: float = 0.0,
) -> None:
    """Setting `cancel` starts nothing more, and stores what the tasks under way have found."""
    for instance in dict.fromkeys(task.instance for task in plan):
        store.keep_graph(instance)
    missing = store.unfinished(plan)
    ledger = FolderLedger(store, missing)
    to_do = ledger.to_do()
    at_once = min(place.capacity(), len(to_do)) if to_do else 0
    display.announce(plan, len(plan) - len(missing), to_do, at_once, store.folder)
    if not to_do:
        return
    store.drop_many_failures(missing)
    record = SweepRecord(f"{datetime.now(UTC):%Y-%m-%d %H:%M:%S} UTC", command, ())

    def note_machines() -> None:
        nonlocal record
        if place.machines() != record.machines:
            record = replace(record, machines=place.machines())
            store.record_sweep(record)

    with display:
        carry_out(to_do, ledger, place, display, cancel, seat_wait, note_machines)
