"""Usage: 16-writer.py DIRECTORY. Writes to a display without a pause, until its input ends.

Each digit is a write of its own, so the screen shows whether one was lost or doubled.
"""

import os
import select
import sys
import time
from pathlib import Path


def main(display: Path) -> None:
    stream = os.open(display / "stream", os.O_WRONLY)
    print("ready", flush=True)
    count, longest = 0, 0.0
    while not select.select([sys.stdin], [], [], 0)[0]:
        count += 1
        started = time.monotonic()
        digits = f"{count:012}"
        for byte in b"\x0c" + digits.encode():
            assert os.write(stream, bytes([byte])) == 1
        shown = (display / "screen").read_text()
        assert shown.split() == [digits], shown
        longest = max(longest, time.monotonic() - started)
    print(f"passed: {count} screens, and the longest took {longest:.1f} s")


main(Path(sys.argv[1]))
