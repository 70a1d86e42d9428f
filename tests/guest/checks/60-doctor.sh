#!/bin/bash
# `poledisp doctor` against the real service, and whether the commands that it gives do mend.
# shellcheck source=tests/guest/lib.sh
. ./lib.sh

at_exit 'systemctl start poledisp'
configure <<'TOML'
[[display]]
number = 60
model = "epson"
port = "usb:0403:6001:DOCTOR"
TOML
refused 'an unplugged display is a fault' 'poledisp60: offline' poledisp doctor
at_exit unplug_ftdi
plug_ftdi DOCTOR
eventually 'plugged in, there is no fault' poledisp doctor
check 'nor for a member' as_user member poledisp doctor
check 'who can take a snapshot' as_user member poledisp snapshot 60 /dev/null

refused 'an outsider is told to join' 'usermod --append --groups dialout outsider' \
    as_user outsider poledisp doctor
refused 'a new member is told to log in again' 'newgrp dialout' \
    setpriv --reuid member --regid member --clear-groups poledisp doctor

systemctl stop poledisp
eventually "the service has stopped" has_left_nothing
# shellcheck disable=SC2217  # it only has to hold the port
sleep 600 </dev/ttyUSB0 &
holder=$!
at_exit "kill $holder 2>/dev/null"
refused 'a stopped service is a fault' 'service: not running' poledisp doctor
refused 'the holder of the port is named' "/dev/ttyUSB0 is held by sleep (process $holder)" poledisp doctor
check 'its commands run' follow_advice
eventually 'and mend both' poledisp doctor

at_exit 'rm -f /etc/udev/rules.d/70-poledisp60.rules; udevadm control --reload'
chmod 0600 /dev/ttyUSB0
systemctl restart poledisp
refused 'a port that the service may not open is a fault' 'may not open it' poledisp doctor
check 'its commands run' follow_advice
eventually 'and mend it' poledisp doctor

# This stands in for brltty: a service of its name, and an adapter that has lost its driver.
BRLTTY_UNIT=/run/systemd/system/brltty-udev.service
at_exit "systemctl unmask brltty-udev brltty; rm -f $BRLTTY_UNIT /run/brltty; systemctl daemon-reload"
at_exit 'systemctl stop brltty-udev'
printf '%s\n' '[Service]' 'ExecStart=/run/brltty 600' >$BRLTTY_UNIT
ln -s /bin/sleep /run/brltty
systemctl daemon-reload
systemctl start brltty-udev
basename /sys/bus/usb/drivers/ftdi_sio/*:1.0 >/sys/bus/usb/drivers/ftdi_sio/unbind
eventually 'an adapter that loses its driver is offline' has_status 60 state=offline
refused 'brltty is named' 'since brltty takes it' as_user member poledisp doctor
check 'its commands run' follow_advice
eventually 'and mend it' poledisp doctor
refused 'brltty has ended' '' pgrep --exact brltty

own=$(as_user outsider mktemp -d)
at_exit "rm -rf $own"
echo 'auto_detect = false' >"$own/poledisp.toml"
simulated 0 >>"$own/poledisp.toml"
own_doctor() { as_user outsider poledisp doctor --root "$own/dev" --config "$own/poledisp.toml"; }
refused "a user's own daemon that is stopped is the only fault" '1 fault.' own_doctor
as_user outsider sh -c "$({ own_doctor || true; } | sed -n 's/^ *\$ \(poledisp serve\)/\1/p')" &
eventually 'the command that it prints starts one' own_doctor
at_exit "kill $(<"$own/dev/.poledisp.lock"); wait $!"
check 'add runs for that user' as_user outsider poledisp add sim --model utc --root "$own/dev" --config "$own/poledisp.toml"
check 'and reloads the daemon' as_user outsider grep -x model=utc "$own/dev/poledisp1/status"
