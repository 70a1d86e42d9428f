#!/bin/bash
# Displays that were plugged in before the package was installed.
# shellcheck source=tests/guest/checks/20-usb-lib.bash
. checks/20-usb-lib.bash

at_exit 'modprobe -r ftdi_sio'
at_exit "dpkg --status poledisp >/dev/null || dpkg --install poledisp.deb"
check "the package is purged" dpkg --purge poledisp
modprobe -r ftdi_sio

gadget bulk 0fa8:a030 BULK gser
gadget epson 1208:0780 FTDI gser
plug bulk 0
plug epson 1
listen bulk
listen epson
for serial in BULK FTDI; do
    eventually "device $serial is on the bus" sh -c "grep -x $serial /sys/bus/usb/devices/*/serial"
done
udevadm settle
check "neither has a tty" test ! -e /dev/ttyUSB0

check "the package installs" dpkg --install poledisp.deb
for number in 0 1; do
    eventually "poledisp$number is online" has_status $number state=online
    echo Found >/dev/poledisp$number/line1
done
eventually "text reaches the display with a bulk endpoint" got bulk Found
eventually "and the one that needed its ID registered" got epson Found
