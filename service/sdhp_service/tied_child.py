"""A script that has Linux kill it when its parent ends, and then becomes another program.

    python tied_child.py PARENT_PID PROGRAM [ARGUMENT ...]

`preexec_fn` could do the same, but it runs Python between fork and exec, where a lock that another
thread held is never released, and it runs the fork hooks, which swallow a signal's exception.
"""

import ctypes
import os
import signal
import sys

_PR_SET_PDEATHSIG = 1

if __name__ == "__main__":
    ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
    if os.getppid() != int(sys.argv[1]):
        sys.exit("the parent process has already ended")
    # Python ignores these, and the program would inherit that.
    for number in (signal.SIGPIPE, signal.SIGXFSZ):
        signal.signal(number, signal.SIG_DFL)
    try:
        os.execvp(sys.argv[2], sys.argv[2:])
    except OSError as error:
        sys.exit(f"cannot run {sys.argv[2]}: {error.strerror}")
