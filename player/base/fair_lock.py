"""A lock that threads get in turn."""

import threading


class FairLock:
    """A lock for `with`, which is not re-entrant.

    A thread that takes a plain lock again and again in a loop can keep another waiting until the loop ends. Here, the
    one that is waiting comes next.
    """

    def __init__(self) -> None:
        self._next_in_line = threading.Lock()
        self._lock = threading.Lock()

    def __enter__(self) -> None:
        with self._next_in_line:
            self._lock.acquire()

    def __exit__(self, *_: object) -> None:
        self._lock.release()
