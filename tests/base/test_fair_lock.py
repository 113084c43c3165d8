import threading

from player.base.fair_lock import FairLock
from tests.audio.stand_ins import wait_for


def test_a_thread_that_waits_comes_before_the_one_that_lets_go():
    lock, turns = FairLock(), []

    def take_a_turn(name):
        with lock:
            turns.append(name)

    with lock:
        threading.Thread(target=take_a_turn, args=["waiting"]).start()
        wait_for(lock._next_in_line.locked)
    take_a_turn("again")
    assert turns == ["waiting", "again"]
