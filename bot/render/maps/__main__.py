"""The drawing process, which ends when its input does.

It reads one scene per line. It answers each with a line that gives a length, and then that many
bytes: a PNG, or the text of an error.
"""

import gc
import os
import signal
import sys
from pathlib import Path

from bot.render.maps.draw import draw
from bot.render.maps.scene import Scene


def serve(regions: Path | None) -> None:
    for line in sys.stdin.buffer:
        try:
            answer = draw(Scene.from_json(line), regions)
        except Exception as error:
            answer = f"{type(error).__name__}: {error}"[:200].encode()
        sys.stdout.buffer.write(b"%d\n%b" % (len(answer), answer))
        sys.stdout.buffer.flush()


if __name__ == "__main__":
    # Ignore Ctrl-C, which reaches the whole process group. The service ends this process itself.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if hasattr(os, "nice"):
        os.nice(10)
    # Collect garbage rarely: the first map loads tens of thousands of objects that all stay.
    gc.set_threshold(100_000)
    if len(sys.argv) > 1:
        serve(regions=Path(sys.argv[1]))
    else:
        serve(regions=None)
