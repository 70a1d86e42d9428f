#!/bin/bash
# Numbers stay with their displays.
# shellcheck source=tests/guest/checks/20-usb-lib.bash
. checks/20-usb-lib.bash

# arrives NAME SOCKET NUMBER WHAT
arrives() {
    plug "$1" "$2"
    listen "$1"
    eventually "$4" is_on "$3" "@dummy_hcd.$2/1"
}

gadget left 0fa8:a030 SAME gser
gadget right 0fa8:a030 SAME gser
arrives left 0 0 "the first of two identical displays is poledisp0"
arrives right 1 1 "the second is poledisp1"
echo Left >/dev/poledisp0/line1
echo Right >/dev/poledisp1/line1

systemctl stop poledisp
unplug left
unplug right
systemctl start poledisp
arrives right 1 1 "plugged in first after a restart, the second is still poledisp1"
check "and the first waits as poledisp0" has_status 0 state=offline
arrives left 0 0 "which it then is"
eventually "each has its own text: left" got left Left
eventually "and right" got right Right

unplug right
gadget spare 0fa8:a090 SPARE gser
arrives spare 1 1 "a replacement of another model takes over the socket's number"
eventually "and the text" got spare Right
unplug spare
arrives spare 3 1 "its serial number takes the number to another socket"

check "add takes over a detected display" poledisp add usb:0fa8:a090 --model utc
eventually "under its number" has_status 1 model=utc
check "the other display was not disturbed" has_status 0 connections=1

configure <<TOML
[[display]]
number = 0
model = "epson"
port = "sim"
TOML
eventually "a configured number wins, and the detected display moves" is_on 2 @dummy_hcd.0/1

systemctl stop poledisp
truncate --size 90 $NUMBERS
systemctl start poledisp
eventually "a damaged file of numbers is set aside" logged "$cursor" 'numbers.toml is damaged'
eventually "and the display works" has_status 2 state=online
check "a new file has it" grep -x 'number = 2' $NUMBERS

configure <<<'auto_detect = false'
eventually "auto_detect = false lets it go" test ! -e /dev/poledisp2
check "list says how to add it" lists 'PD3000 +auto_detect is off; run: poledisp add usb:0fa8:a030:SAME '
