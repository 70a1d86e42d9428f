"""A client of the CUSE device. Usage: 30-tty.py CHECK, as a user who is not root.

Display 0 reads the IEE command set, so it answers queries.
"""

import errno
import fcntl
import os
import select
import signal
import struct
import subprocess
import sys
import termios
import threading
import time
import tty
from pathlib import Path

import serial

PORT = "/dev/ttyPD0"
CLEAR = b"\x15"
ASK_IDENTITY = b"\x1b\x05I"
IDENTITY = b"D,2,IEE.38470,-01\r"
PATIENCE = 30
READ_CALL = {"x86_64": "0", "aarch64": "63"}[os.uname().machine]
TCGETS2, TCGETA, TCSETA = 0x802C542A, 0x5405, 0x5406


def first_row():
    return Path("/dev/poledisp0/screen").read_text().splitlines()[0].rstrip()


def number(fd, command):
    return struct.unpack("i", fcntl.ioctl(fd, command, bytes(4)))[0]


def error_of(function, *arguments):
    try:
        function(*arguments)
    except OSError as error:
        return error.errno
    except termios.error as error:
        return error.args[0]
    return None


def open_raw(vmin=0, vtime=0, flags=0, path=PORT):
    fd = os.open(path, os.O_RDWR | os.O_NOCTTY | flags)
    tty.setraw(fd)
    settings = termios.tcgetattr(fd)
    settings[6][termios.VMIN], settings[6][termios.VTIME] = vmin, vtime
    termios.tcsetattr(fd, termios.TCSANOW, settings)
    return fd


def await_blocked_read(pid):
    """Waits until the daemon has the process's read in hand."""
    deadline = time.monotonic() + PATIENCE
    while Path(f"/proc/{pid}/syscall").read_text().split()[:2] != [READ_CALL, "0x0"]:
        assert time.monotonic() < deadline, "the reader never blocked"
        time.sleep(0.05)
    # Requests are served in order.
    os.close(os.open(PORT, os.O_RDWR))


def seven_even_twice():
    for text in ("first", "second"):
        with serial.Serial(PORT, 9600, bytesize=7, parity="E") as port:
            port.dtr, port.rts = True, False
            lines = number(port, termios.TIOCMGET) & (termios.TIOCM_DTR | termios.TIOCM_RTS)
            assert lines == termios.TIOCM_DTR
            assert (port.cts, port.dsr, port.cd, port.ri) == (True, True, True, False)
            framing = termios.CSIZE | termios.PARENB | termios.PARODD
            assert termios.tcgetattr(port)[2] & framing == termios.CS7 | termios.PARENB
            port.write(CLEAR + text.encode())
            assert first_row() == text


def odd_baud():
    for baud in (14400, 250000, 115200):
        with serial.Serial(PORT, baud) as port:
            assert struct.unpack("2I", fcntl.ioctl(port, TCGETS2, bytes(44))[36:]) == (baud, baud)


def break_drain_flush():
    with serial.Serial(PORT, rtscts=True, xonxoff=True) as port:
        port.write(CLEAR + b"drained" + ASK_IDENTITY)
        port.flush()
        port.send_break()
        port.break_condition = True
        port.break_condition = False
        port.set_output_flow_control(True)
        port.reset_output_buffer()
        assert (port.out_waiting, port.in_waiting) == (0, len(IDENTITY))
        port.reset_input_buffer()
        assert (port.in_waiting, first_row()) == (0, "drained")
        assert error_of(termios.tcflush, port, 9) == errno.EINVAL


def other_ioctls():
    with serial.Serial(PORT) as port:
        assert os.isatty(port.fd)
        port.set_low_latency_mode(True)
        uart = struct.unpack("8i", fcntl.ioctl(port, termios.TIOCGSERIAL, bytes(72))[:32])
        assert (uart[4], uart[7]) == (0x2000, 115200)
        assert fcntl.ioctl(port, termios.TIOCGICOUNT, b"x" * 80) == bytes(80)
        assert number(port, termios.TIOCSERGETLSR) == termios.TIOCSER_TEMT
        old = bytearray(fcntl.ioctl(port, TCGETA, bytes(18)))
        old[9 + termios.VTIME] = 7
        fcntl.ioctl(port, TCSETA, bytes(old))
        assert termios.tcgetattr(port)[6][termios.VTIME] == 7
        assert error_of(number, port, termios.TIOCGPGRP) == errno.ENOTTY
        assert error_of(fcntl.ioctl, port, termios.TCGETS, 0) == errno.EFAULT


def exclusive():
    fd = open_raw()
    fcntl.ioctl(fd, termios.TIOCEXCL)
    assert error_of(open_raw) == errno.EBUSY
    fcntl.ioctl(fd, termios.TIOCNXCL)
    os.close(open_raw())
    fcntl.ioctl(fd, termios.TIOCEXCL)
    os.close(fd)
    os.close(open_raw())


def polling():
    fd = open_raw(vmin=1, flags=os.O_NONBLOCK)
    assert select.select([fd], [fd], [], 0) == ([], [fd], [])
    assert error_of(os.read, fd, 1) == errno.EAGAIN
    poller = select.epoll()
    poller.register(fd, select.EPOLLIN | select.EPOLLET)
    for _ in range(2):
        assert poller.poll(0) == []
        threading.Timer(0.2, os.write, [fd, ASK_IDENTITY]).start()
        assert poller.poll(PATIENCE) == [(fd, select.EPOLLIN)]
        assert number(fd, termios.FIONREAD) == len(IDENTITY)
        assert os.read(fd, 3) + os.read(fd, 99) == IDENTITY


def reads_as_the_kernel_does():
    """Compares VMIN, VTIME and O_NONBLOCK with a real tty's, wherever the read must return."""

    def outcome(fd):
        try:
            return os.read(fd, 64)
        except OSError as error:
            return error.errno

    cases = [(0, 0, 0), (0, 1, 0), (1, 0, 0), (40, 1, 0), (0, 0, 1), (0, 1, 1), (40, 0, 1)]
    for vmin, vtime, is_nonblocking in cases:
        for has_input in [True] if vmin and not is_nonblocking else [False, True]:
            master, slave = os.openpty()
            flags = os.O_NONBLOCK * is_nonblocking
            real, ours = (open_raw(vmin, vtime, flags, path) for path in (os.ttyname(slave), PORT))
            if has_input:
                os.write(master, IDENTITY)
                os.write(ours, ASK_IDENTITY)
                while number(real, termios.FIONREAD) < len(IDENTITY):
                    time.sleep(0.01)
            assert outcome(ours) == outcome(real), (vmin, vtime, is_nonblocking, has_input)
            for fd in (master, slave, real, ours):
                os.close(fd)


def blocked_reader():
    fd = open_raw(vmin=1)
    for ending in (signal.SIGINT, signal.SIGKILL, None):
        reader = subprocess.Popen(["head", "-c3"], stdin=fd, stdout=subprocess.PIPE)
        await_blocked_read(reader.pid)
        if ending:
            reader.send_signal(ending)
            assert reader.wait(PATIENCE) == -ending
        else:
            os.write(fd, ASK_IDENTITY)
            assert reader.communicate(timeout=PATIENCE)[0] == IDENTITY[:3]


globals()[sys.argv[1]]()
