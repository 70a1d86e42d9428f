"""Usage: with_pyserial.py PORT SCENE"""

import sys

import serial

PORT = sys.argv[1]


def sale():
    with serial.Serial(PORT, 14400, stopbits=2, rtscts=True, exclusive=True) as port:
        port.write(b"\x0cK\x84se\x1f$\x01\x022.50")
        port.flush()
        port.send_break()
        port.reset_input_buffer()


def identity():
    with serial.Serial(PORT, timeout=30) as port:
        port.write(b"\x1b\x05I")
        sys.stdout.buffer.write(port.read_until(b"\r"))


def seven_even():
    for count in range(500):
        with serial.Serial(PORT, 9600, bytesize=7, parity="E") as port:
            port.write(b"\x0cOpen %d" % (count + 1))


globals()[sys.argv[2]]()
