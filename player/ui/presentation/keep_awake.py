"""Keeps the display from sleeping."""

import logging
import threading


def keep_awake() -> threading.Event:
    """Keeps the display awake until the returned event is set. Asking the system can be slow, so a thread does it."""
    over = threading.Event()

    def hold_screen_awake() -> None:
        from wakepy import keep  # slow to load

        with keep.presenting(on_fail="pass") as mode:
            if not mode.active:
                logging.getLogger(__name__).info("this system offers no way to keep the display awake")
            over.wait()

    threading.Thread(target=hold_screen_awake, name="keep awake", daemon=True).start()
    return over
