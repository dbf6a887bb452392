"""What a process that fluorox starts does first."""

import multiprocessing
import os
import signal
import threading
import time


def follow_parent(grace_s: float = 0.0) -> None:
    """Leave Ctrl-C to the parent, and end `grace_s` after it even if it is killed."""

    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            time.sleep(grace_s)
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()
