#!/bin/bash
# Stopping, removing and purging, each while a till holds nodes open.
# shellcheck source=tests/guest/lib.sh
. ./lib.sh

at_exit "rm -f $CHECK_CONFIG; dpkg --install poledisp.deb >/dev/null"

start_till() {
    simulated 0 'links = ["/dev/lcpd", "/home/member/com1"]' >"$CHECK_CONFIG"
    systemctl restart poledisp
    exec 3>/dev/poledisp0/line1 4<>/dev/lcpd
    stty raw <&4
    head -c1 <&4 >/dev/null 2>&1 &
    reader=$!
    eventually "a till is waiting on tty" is_reading $reader
    if has_left_nothing >/dev/null; then fail "a running service goes unseen"; fi
}

till_is_let_go() {
    eventually "$1: the waiting till is let go" has_ended "$reader"
    refused "$1: a write to tty fails" "write error" timeout 30 bash -c 'echo x >&4'
    refused "$1: so does one to line1" "not connected" timeout 30 bash -c 'echo x >&3'
    check "$1: the link outside /dev is gone" test ! -L /home/member/com1
}

start_till
echo Stopped >&3
systemctl stop poledisp
eventually "stop leaves nothing" has_left_nothing
till_is_let_go stop
equal "no unit has failed" "" "$(systemctl list-units --failed --plain --no-legend 'poledisp*')"
start_till
check "the text is back after a start" shows 0 Stopped

cursor=$(journal_cursor)
echo nonsense >"$CHECK_CONFIG"
refused "a restart with a bad file fails" "failed" systemctl restart poledisp
eventually "the journal names the file" logged "$cursor" "$CHECK_CONFIG:1"
eventually "that leaves nothing either" has_left_nothing
till_is_let_go "a failed restart"

start_till
check "the package can be removed" dpkg --remove poledisp
check "that leaves nothing" has_left_nothing
till_is_let_go remove
check "customers' text is gone" test ! -e /run/poledisp
check "the configuration and the state stay" ls /etc/poledisp/poledisp.toml /var/lib/poledisp

check "it can be installed again" dpkg --install poledisp.deb
check "and serves as before" test /home/member/com1 -ef /dev/ttyPD0
check "it can be purged" dpkg --purge poledisp
check "that leaves nothing" has_left_nothing
equal "and no file" "" "$(find /etc /run /usr/bin /usr/lib/{systemd,udev,sysusers.d} /var/lib -name '*poledisp*')"
