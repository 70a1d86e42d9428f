#!/bin/bash
# Tills that hold `tty` open, with a read waiting or a write under way, while the daemon is replaced.
# shellcheck source=tests/guest/lib.sh
. ./lib.sh

# With its name taken, display 1 gets a pty.
touch /dev/ttyPD1
at_exit "rm /dev/ttyPD1"
configure < <(for number in 0 1; do simulated $number 'input = "iee"'; done)
eventually "one tty is CUSE" has_status 0 tty=cuse
eventually "the other is a pty" has_status 1 tty=pty

restart() { systemctl reset-failed poledisp; systemctl restart poledisp; }
kill_daemon() {
    local pid
    pid=$(daemon_pid)
    systemctl reset-failed poledisp
    kill -KILL "$pid"
    eventually "the daemon is back" is_replaced "$pid" >/dev/null
}

at_exit "rm -f /tmp/reply /tmp/enough"
for number in 0 1; do
    exec 3<>"/dev/poledisp$number/tty"
    stty 1200 raw <&3
    for event in restart kill_daemon; do
        head -c18 <&3 >/tmp/reply &
        reader=$!
        eventually "$number: a reader waits" is_reading $reader
        $event
        equal "$number: the settings outlive $event" 1200 "$(stty speed <&3)"
        printf '\x15%s\e\x05I' $event >&3
        eventually "$number: a write after $event is shown" shows $number $event
        eventually "$number: the waiting read returns" has_ended $reader
        equal "$number: with the reply" $'D,2,IEE.38470,-01\r' "$(</tmp/reply)"
    done
done

exec 3<>/dev/ttyPD0
(until [[ -e /tmp/enough ]]; do printf '\x15flood' >&3; done) &
writer=$!
for _ in {1..6}; do kill_daemon; done
touch /tmp/enough
eventually "no write hangs, wherever the daemon is killed" has_ended $writer
wait $writer || fail "a write failed"

head -c1 <&3 >/dev/null 2>&1 &
reader=$!
eventually "a reader waits" is_reading $reader
: >"$CHECK_CONFIG"
restart
eventually "it is let go if its display does not come back" has_ended $reader
eventually "and the device is gone" test ! -e /dev/ttyPD0
