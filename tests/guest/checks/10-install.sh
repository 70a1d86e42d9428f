#!/bin/bash
# What the package brings, and that its service drives a serial port.
# shellcheck source=tests/guest/lib.sh
. ./lib.sh

check "the service is running" systemctl is-active poledisp
check "it will start at boot" systemctl is-enabled poledisp
equal "its user is in dialout" "poledisp dialout" "$(id --groups --name poledisp)"
check "the configuration is a conffile" grep -Fx /etc/poledisp/poledisp.toml /var/lib/dpkg/info/poledisp.conffiles
check "manual pages, completions and docs are there" ls /etc/poledisp/conf.d \
    /usr/share/{man/man1/poledisp{,-serve,-check}.1.gz,doc/poledisp/docs/models.md} \
    /usr/share/{bash-completion/completions/poledisp,zsh/vendor-completions/_poledisp} \
    /usr/share/fish/vendor_completions.d/poledisp.fish

sed 's/^#\([a-z[]\)/\1/' /etc/poledisp/poledisp.toml >/tmp/uncommented.toml
at_exit "rm /tmp/uncommented.toml"
check "the examples in the configuration are valid" \
    grep "poledisp0: epson" <(poledisp check --config /tmp/uncommented.toml)

configure <<'TOML'
[[display]]
number = 0
model = "epson"
port = "/dev/serial/by-id/usb-QEMU_QEMU_USB_SERIAL_INSTALL-if00-port0"
power_up_ms = 0
TOML
check "a display is offline until its port is there" has_status 0 state=offline
at_exit unplug_ftdi
for text in Plugged REPLUGGED; do
    echo "$text" >/dev/poledisp0/line1
    plug_ftdi INSTALL
    eventually "'$text' leaves the serial port" grep -aF "$text" ftdi.out
    [[ $text == REPLUGGED ]] || { unplug_ftdi; eventually "an unplug is noticed" has_status 0 state=offline; }
done
