"""Usage: 13-till.py TEXT. Holds nodes open until a line of input says that the daemon is new."""

import mmap
import os
import select
import sys
import time
import tty
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

LINKS = ["/dev/till0", "/dev/till1"]
ASK_IDENTITY = b"\x1b\x05I"
IDENTITY = b"D,2,IEE.38470,-01\r"


def read_identity(port: int) -> bytes:
    reply = b""
    while not reply.endswith(b"\r"):
        part = os.read(port, 64)
        assert part, "the tty hung up"
        reply += part
    return reply


def count_blocked_readers(ports: list[int]) -> int:
    calls = [path.read_text() for path in Path("/proc/self/task").glob("*/syscall")]
    return sum(call.startswith(f"0 {port:#x} ") for call in calls for port in ports)


def wait_until(condition) -> None:
    while not condition():
        time.sleep(0.01)


def watch(action) -> None:
    while not select.select([sys.stdin], [], [], 0.05)[0]:
        action()


def main(text: str) -> None:
    ports = [os.open(link, os.O_RDWR | os.O_NOCTTY) for link in LINKS]
    devices = [os.fstat(port).st_rdev for port in ports]
    for port in ports:
        tty.setraw(port)
    line = os.open("/dev/poledisp2/line1", os.O_WRONLY)
    with open("/dev/poledisp0/framebuffer", "rb") as file:
        mirror = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
    pool = ThreadPoolExecutor(max_workers=4)
    replies = [pool.submit(read_identity, port) for port in ports]
    wait_until(lambda: count_blocked_readers(ports) == len(ports))

    def check_links() -> None:
        assert [os.stat(link).st_rdev for link in LINKS] == devices
        assert os.path.islink("/dev/poledisp0")

    # Like a till that opens its port for every sale.
    reopening = pool.submit(watch, lambda: os.close(os.open(LINKS[0], os.O_RDWR)))
    echoing = pool.submit(watch, lambda: Path("/dev/poledisp2/line2").write_text("Echo\n"))
    print("ready", flush=True)
    watch(check_links)
    reopening.result()
    echoing.result()

    for port, reply in zip(ports, replies):
        os.write(port, b"\x15" + text.encode() + ASK_IDENTITY)
        assert reply.result() == IDENTITY, reply.result()
    # Cells are a scalar and its attributes, four bytes each.
    cells = int.from_bytes(mirror[32:36], "little")
    wait_until(lambda: mirror[cells : cells + 8 * len(text) : 8] == text.encode())
    os.write(line, text.encode() + b"\n")
    print("passed")


main(sys.argv[1])
