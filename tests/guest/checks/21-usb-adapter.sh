#!/bin/bash
# A generic FTDI adapter: left alone, then claimed by a rule, then identified and configured.
# shellcheck source=tests/guest/checks/20-usb-lib.bash
. checks/20-usb-lib.bash

sent_since() { tail -c "+$(($1 + 1))" ftdi.out >"$scratch/ftdi"; got ftdi "$2"; }
mark() { stat --format %s ftdi.out; }
keeps_modem_manager_off() { udevadm info "$1" | grep ID_MM_DEVICE_IGNORE=1; }
replug() {
    unplug_ftdi
    eventually "the adapter has gone" test ! -e /dev/serial/by-id
    plug_ftdi "$@"
}
at_exit unplug_ftdi

python3 checks/20-usb-probe.py opens >"$scratch/opens" &
watcher=$!
at_exit "kill $watcher"
eventually "opens are watched" grep watching "$scratch/opens"
plug_ftdi SCALE
eventually "a scale's adapter is listed" lists 'FTDI serial adapter.*identify usb:0403:6001:SCALE$'
systemctl restart poledisp
check "it gets no nodes" no_displays
refused "it is never opened" '' grep ttyUSB0 "$scratch/opens"
stty -F /dev/ttyUSB0 >/dev/null
eventually "an open would have been seen" grep ttyUSB0 "$scratch/opens"
refused "ModemManager may still have it" '' keeps_modem_manager_off /dev/ttyUSB0

own_rule 'ATTRS{idVendor}=="0403", ATTRS{serial}=="POLE", ENV{POLEDISP_MODEL}="epson"'
unplug_ftdi
eventually "the scale has gone" test ! -e /dev/ttyUSB0
export -f plug_ftdi
time_to_node tty 0 bash -c 'plug_ftdi POLE'
eventually "the admin's rule has an adapter claimed" has_status 0 state=online
check "list shows it" lists '^poledisp0 +online +epson +usb:0403:6001:POLE@.*/dev/ttyUSB0'
eventually "it is initialised" sync /dev/poledisp0/line1
from=$(mark)
echo Hello >/dev/poledisp0/line2
eventually "text reaches it" sent_since "$from" '\x0b\x0aHello'
echo 2 >/dev/poledisp0/brightness
refused "another program gets EBUSY" 'busy' as_user member sh -c 'echo x >/dev/ttyUSB0'
check "ModemManager is kept off it" keeps_modem_manager_off /dev/ttyUSB0
eventually "and off its ttyPD" keeps_modem_manager_off /dev/ttyPD0
refused "identify does not take it from the service" 'is poledisp0 of a running daemon' \
    poledisp identify /dev/ttyUSB0

# While the old tty is open, its name is not free.
exec 5<>/dev/ttyUSB0
unplug_ftdi
eventually "unplugged, it is offline" has_status 0 state=offline
from=$(mark)
plug_ftdi POLE 2
eventually "in another socket and as ttyUSB1, it is poledisp0" lists '^poledisp0 +online .*/dev/ttyUSB1'
exec 5<&-
eventually "it gets its text back" sent_since "$from" Hello
eventually "and its brightness" sent_since "$from" '\x1f\x58\x02'

unplug_ftdi
systemctl stop poledisp
systemctl start poledisp
check "started before the device, the service has its nodes" has_status 0 state=offline
echo Early >/dev/poledisp0/line1
from=$(mark)
plug_ftdi POLE
eventually "the text appears on arrival" sent_since "$from" Early

rm $OWN_RULES
udevadm control --reload
replug POLE
eventually "without the rule it is let go" no_displays

from=$(mark)
# No to three tries at 9600 baud, and to the cards for iee and epson.
check "identify runs beside the service" poledisp identify /dev/ttyUSB0 <<<$'n\nn\nn\ny\nn\nn\ny\n\ny'
check "it showed the speed" sent_since "$from" '19200 baud'
check "and the set's name" sent_since "$from" '[     cd5220     ]'
equal "it wrote a lasting name" \
    $'[[display]]\nnumber = 0\nport = "usb:0403:6001:POLE"\nmodel = "cd5220"\nbaud = 19200' \
    "$(cat /etc/poledisp/conf.d/display-0.toml)"
eventually "and reloaded the service" has_status 0 state=online
eventually "status counts bytes sent" grep -x 'bytes_sent=[1-9][0-9]*' /dev/poledisp0/status
check "apart from a device that answered" has_status 0 bytes_received=0
echo Again >/dev/poledisp0/line1
from=$(mark)
replug POLE 2
eventually "a configured usb: port comes back too" sent_since "$from" Again

rm /etc/poledisp/conf.d/display-0.toml
eventually "udev has made its link" compgen -G '/dev/serial/by-id/*POLE*'
configure <<TOML
[[display]]
number = 0
model = "epson"
port = "$(echo /dev/serial/by-id/*POLE*)"
printer = true
TOML
eventually "a display behind a printer is online" has_status 0 model=epson
eventually "it is initialised" sync /dev/poledisp0/line1
from=$(mark)
echo Hi >/dev/poledisp0/line2
eventually "it is selected before text, and the printer after" \
    sent_since "$from" '\x1b\x3d\x02\x0b\x0aHi\x1b\x3d\x01'
