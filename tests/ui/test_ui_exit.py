"""A server that is stopped ends cleanly."""

import subprocess
import sys

ENDS_WHILE_WARMING_UP = """
import threading, time
import cv2, numpy as np
from colorot.ui import studio
from colorot.ui.hosting.limits import DESKTOP

def warm_forever(wait_for_a_pause):
    while True:
        wait_for_a_pause()
        busy.set()
        until = time.monotonic() + 1
        while time.monotonic() < until:
            cv2.blur(np.zeros((500, 500), np.float32), (9, 9))

busy = threading.Event()
studio.warm_first_picture, studio.warm_the_rest = lambda: None, warm_forever
studio.Studio(DESKTOP).start(lambda: None)
busy.wait()
"""


def test_an_exit_during_the_warm_up_neither_aborts_nor_hangs():
    command = [sys.executable, "-c", ENDS_WHILE_WARMING_UP]
    ended = subprocess.run(command, capture_output=True, text=True, timeout=120, check=False)
    assert (ended.returncode, ended.stderr) == (0, "")
