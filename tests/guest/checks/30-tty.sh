#!/bin/bash
# The CUSE device behind `tty`, as serial libraries and stty use it.
# shellcheck source=tests/guest/lib.sh
. ./lib.sh

displays() {
    cat <<'TOML'
[[display]]
number = 0
model = "epson"
port = "sim"
input = "iee"
links = ["/dev/lcpd"]

[[display]]
number = 200
model = "epson"
port = "/dev/stuck-port"
power_up_ms = 0
printer = true
TOML
}
client() { check "$1" as_user member timeout 120 python3 checks/30-tty.py "$2"; }
has_owner() { [[ $(stat --format '%G %a' "$1") == "$2" ]] || { ls -l "$1"; false; }; }

python3 -c 'import os, signal
path = os.ttyname(os.openpty()[1])
os.chmod(path, 0o666)
os.symlink(path, "/dev/stuck-port")
signal.pause()' &
at_exit "kill $!; rm /dev/stuck-port"
eventually "there is a port that nobody reads" test -e /dev/stuck-port

configure < <(displays)
eventually "status says tty=cuse" has_status 200 tty=cuse
eventually "the link leads to the device" test /dev/lcpd -ef /dev/ttyPD0
equal "tty is a link to the device" /dev/ttyPD200 "$(readlink /dev/poledisp200/tty)"
equal "the devices share a major number" "$(stat -c %t /dev/ttyPD0)" "$(stat -c %t /dev/ttyPD200)"
udevadm settle
check "it belongs to the group" has_owner /dev/ttyPD0 "dialout 660"
refused "an outsider cannot open it" "Permission denied" as_user outsider cat /dev/ttyPD0

echo Fresh >/dev/poledisp0/line1
check "grep and cat get through the directory" as_user member \
    timeout 30 bash -ec 'cd /dev/poledisp0; grep . * | grep -a line1:Fresh; cat tty'

check "stty sets it" as_user member stty -F /dev/lcpd 2400 cs7 parenb -parodd cstopb rows 2 cols 20
equal "stty reads it back" "2400 2 20" "$(stty -F /dev/lcpd speed size | xargs)"
check "the framing is kept" grep -E '^parenb -parodd .*cs7 .* cstopb' <(stty -F /dev/lcpd -a)
stty -F /dev/ttyPD200 sane olcuc cs7
printf '\fCaf\xc3\xa9' >/dev/ttyPD200
check "settings alter no byte" shows 200 Café

client "pyserial opens it twice at 7E1 and sets DTR" seven_even_twice
client "odd speeds are kept" odd_baud
client "break, drain, flush and the queue sizes" break_drain_flush
client "what other serial libraries ask" other_ioctls
client "exclusive use ends at the last close" exclusive
client "poll, epoll, O_NONBLOCK and FIONREAD" polling
client "VMIN and VTIME act as on a real tty" reads_as_the_kernel_does
client "a blocked reader can be interrupted, killed and woken" blocked_reader

refused "a full printer queue is ENOSPC" "No space left" \
    bash -c '{ printf "\e=\x01"; head -c 8M /dev/zero; } >/dev/ttyPD200'

exec 3>/dev/ttyPD0
configure < <(echo 'group = "outsider"'; displays | sed 's/200/201/')
eventually "a reload adds a device" has_status 201 tty=cuse
eventually "and removes one" test ! -e /dev/ttyPD200
printf '\x15Held' >&3
check "and keeps the one that stays" shows 0 Held
exec 3>&-
udevadm settle
for device in /dev/ttyPD0 /dev/ttyPD201; do
    eventually "$device belongs to the configured group" has_owner $device "outsider 660"
done

touch /dev/ttyPD7
at_exit "rm /dev/ttyPD7"
configure < <(displays | sed 's/200/7/')
eventually "tty is a pty where the device's name is taken" has_status 7 tty=pty
eventually "the pty belongs to the group" has_owner "$(readlink /dev/poledisp7/tty)" "dialout 660"
check "the file with that name is untouched" test -f /dev/ttyPD7
