#!/bin/bash
# What the package brings, and that its service reaches a serial port and TCP.
# shellcheck source=tests/guest/lib.sh
. ./lib.sh

check "the service is running" systemctl is-active poledisp
check "it will start at boot" systemctl is-enabled poledisp
equal "its user is in dialout" "poledisp dialout" "$(id --groups --name poledisp)"
equal "systemd finds no fault in the units" "" \
    "$(systemd-analyze verify --man=no poledisp.service poledisp-helper.{service,socket} 2>&1)"
equal "the package needs only these" "fuse3 libc6 libgcc-s1 libudev1 libusb-1.0-0 systemd" \
    "$(dpkg-deb --field poledisp.deb Depends | tr , '\n' | awk '{ print $1 }' | sort | xargs)"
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

[[display]]
number = 1
model = "epson"
port = "tcp:127.0.0.1:4001"
power_up_ms = 0
TOML
echo Remote >/dev/poledisp1/line1
check "text reaches a TCP port" timeout "$PATIENCE_SECONDS" python3 -c 'import socket
sign = socket.create_server(("127.0.0.1", 4001)).accept()[0]
got = b""
while b"Remote" not in got: got += sign.recv(64)'

check "a display is offline until its port is there" has_status 0 state=offline
at_exit unplug_ftdi
for text in Plugged REPLUGGED; do
    echo "$text" >/dev/poledisp0/line1
    plug_ftdi INSTALL
    eventually "'$text' leaves the serial port" grep -aF "$text" ftdi.out
    [[ $text == REPLUGGED ]] || { unplug_ftdi; eventually "an unplug is noticed" has_status 0 state=offline; }
done
