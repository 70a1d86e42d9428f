#!/bin/bash
# `flow_control` on a UART that has modem signals, and the printer's reply on a CUSE tty.
# shellcheck source=tests/guest/lib.sh
. ./lib.sh

# signals on|off. QEMU holds CTS and DSR on. In loopback mode the UART shows its own RTS and DTR
# there instead, so turning those off is the same as a printer that is busy.
signals() {
    # Opening the port turns RTS and DTR on. In loopback mode, that would let bytes go to nowhere.
    [[ $1 == on ]] || exec 3<>/dev/ttyS1
    python3 - "$1" <<'PY'
import fcntl, struct, sys, termios
TIOCM_LOOP = 0x8000
port = 3
outputs = termios.TIOCM_DTR | termios.TIOCM_RTS
clear, then_set = (TIOCM_LOOP, outputs) if sys.argv[1] == "on" else (outputs, TIOCM_LOOP)
fcntl.ioctl(port, termios.TIOCMBIC, struct.pack("i", clear))
fcntl.ioctl(port, termios.TIOCMBIS, struct.pack("i", then_set))
PY
    [[ $1 == off ]] || exec 3>&-
}
printed() { grep -a -o -F -- "$1" uart.out | wc -l; }
is_printed() { [[ $(printed "$1") == 1 ]]; }

for mode in dtrdsr rtscts; do
    configure <<TOML
[[display]]
number = 32
model = "icd2002-epson"
port = "/dev/ttyS1"
baud = 115200
printer = true
flow_control = "$mode"
TOML
    eventually "$mode: the display is painted while the signal is on" sync /dev/poledisp32/stream
    signals off
    receipt="$mode $(seq -s ' ' 1000)"
    echo "$receipt" >/dev/poledisp32/printer
    eventually "$mode: status says that it is paused" has_status 32 state=stalled
    check "$mode: and why" has_status 32 last_error_kind=paused
    refused "$mode: so does doctor" "is busy" poledisp doctor
    refused "$mode: fsync says that the job is waiting" "temporarily unavailable" sync /dev/poledisp32/printer
    check "$mode: no byte of it has left" has_status 32 "queued_bytes=$((${#receipt} + 1))"
    signals on
    eventually "$mode: it prints when the printer is ready" sync /dev/poledisp32/printer
    eventually "$mode: whole, and once" is_printed "$receipt"
done

# In loopback mode the port also receives what it sends, which stands in for the printer's reply.
configure <<'TOML'
[[display]]
number = 32
model = "icd2002-epson"
port = "/dev/ttyS1"
printer = true
TOML
eventually "the display is painted" sync /dev/poledisp32/stream
signals off
check "a till that waits on its CUSE tty gets the printer's reply" python3 - <<'PY'
import serial
till = serial.Serial("/dev/ttyPD32", timeout=30)
till.write(b"\x1b=\x01STATUS")
assert till.read_until(b"STATUS").endswith(b"STATUS")
PY
signals on
