#!/bin/bash
# Displays that get a tty only once ftdi_sio has their ID, and other devices that are about to get one.
# shellcheck source=tests/guest/checks/20-usb-lib.bash
. checks/20-usb-lib.bash

NEW_ID=/sys/bus/usb-serial/drivers/ftdi_sio/new_id
PACKAGED_RULES_OFF=/etc/udev/rules.d/99-poledisp.rules

modprobe -r ftdi_sio
at_exit 'modprobe -r ftdi_sio'
gadget epson 1208:0780 DMD1 gser
for plugging in first second; do
    plug epson 0
    listen epson
    eventually "a DM-D110 gets a tty and is online, the $plugging time" \
        lists '^poledisp0 +online +epson-dm-d110 .*Epson DM-D110 \(/dev/ttyUSB0\)'
    echo "$plugging" >/dev/poledisp0/line1
    eventually "text reaches it" got epson "$plugging"
    unplug epson
    eventually "it is offline" has_status 0 state=offline
done
equal "its ID was registered once" '1208 0780' "$(cat $NEW_ID)"

plug epson 0
listen epson
eventually "it is back" has_status 0 state=online
configure <<TOML
[[display]]
number = 4
model = "cd5220"
port = "$(echo /dev/serial/by-id/*DMD1*)"

[[display]]
number = 5
model = "epson"
port = "usb:1234:0001"
TOML
eventually "named by a link in the configuration, it is that display" has_status 4 state=online
check "and no other" test ! -e /dev/poledisp0

gadget modem 1234:0001 ACM1 acm
plug modem 1
listen modem
eventually "usb: uses the tty of a CDC-ACM device" lists '^poledisp5 +online .*/dev/ttyACM0'
echo Class >/dev/poledisp5/line1
eventually "text reaches it" got modem Class
unplug modem
unplug epson

systemctl stop poledisp
ln -s /dev/null $PACKAGED_RULES_OFF
at_exit "rm $PACKAGED_RULES_OFF"
udevadm control --reload
udevadm settle
modprobe -r ftdi_sio
gadget bixolon 1504:0011 BCD1 gser
plug bixolon 0
listen bixolon
eventually "with no rules and no daemon, list says what is missing" \
    lists 'Bixolon BCD-1100 +ftdi_sio has not been given its ID'
touch "$scratch/empty.toml"
poledisp serve --config "$scratch/empty.toml" --runtime-dir "$scratch/run" --state-dir "$scratch/state" \
    2>"$scratch/log" &
at_exit "kill $!; wait $!"
eventually "a daemon that is root registers the ID itself" lists '^poledisp0 +online +bixolon-bcd '
