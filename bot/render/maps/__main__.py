"""The drawing process: a scene per line in, a length and a PNG out. It ends with its input."""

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
    # Ctrl-C reaches the whole process group; the service ends this one in its own time.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if hasattr(os, "nice"):
        os.nice(10)
    # The first map reads tens of thousands of lasting objects, with no garbage among them.
    gc.set_threshold(100_000)
    serve(Path(sys.argv[1]) if sys.argv[1:] else None)
