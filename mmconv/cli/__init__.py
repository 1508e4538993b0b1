"""The command line.

`entry` picks a command from `convert`, `inspect`, `play`, `flash` or `studio`. Each returns its exit status.
`flags` makes their flags, `shared` finds their inputs, and `saving` writes `--save-recipe`. `wording` and
`messages` turn summaries into lines, which `terminal` prints.
"""

import gc
import os
import signal
import sys

_OBJECTS_BETWEEN_COLLECTIONS = 200_000  # modules and songs are many small objects and few cycles


def main() -> None:
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)  # before the imports, which are most of a short run
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # numpy's threads spin for longer than they work here
    from mmconv.cli import entry, terminal

    terminal.prepare_streams()
    for name in ("SIGTERM", "SIGHUP", "SIGQUIT", "SIGBREAK"):
        # These end the run as Ctrl-C does, so that drafts are removed. `nohup` has set one to be ignored.
        if hasattr(signal, name) and signal.getsignal(number := getattr(signal, name)) != signal.SIG_IGN:
            signal.signal(number, signal.default_int_handler)
    status = entry.run(sys.argv[1:])
    gc.freeze()  # spares the collection at exit
    sys.exit(status)
