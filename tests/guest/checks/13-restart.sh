#!/bin/bash
# A restart, a kill and an upgrade, while tills hold `tty`, another node and the mirror.
# shellcheck source=tests/guest/lib.sh
. ./lib.sh

# With its name taken, display 1 gets a pty.
touch /dev/ttyPD1
at_exit "rm /dev/ttyPD1"
configure < <(for number in 0 1; do simulated $number 'input = "iee"' "links = [\"/dev/till$number\"]"; done; simulated 2)
check "one tty is CUSE" has_status 0 tty=cuse
check "the other is a pty" has_status 1 tty=pty

restart() { systemctl restart poledisp; }
kill_daemon() { systemctl kill --signal KILL poledisp; }
kill_helper() { systemctl kill --signal KILL poledisp-helper; }
upgrade() { dpkg --install poledisp-next.deb; }
downgrade() { dpkg --install poledisp.deb; }

for event in restart kill_daemon kill_helper upgrade downgrade; do
    daemon=$(daemon_pid)
    echo "Kept $event" >/dev/poledisp0/line2
    coproc till { as_user member timeout 200 python3 checks/13-till.py "$event" 2>&1; }
    exec {from_till}<&"${till[0]}" {to_till}>&"${till[1]}"
    read -r said <&"$from_till"
    equal "$event: the till is waiting" ready "$said"
    check "$event: done" $event
    eventually "$event: a new daemon runs" is_replaced "$daemon"
    check "$event: the text is back" shows 0 "Kept $event"
    echo >&"$to_till"
    equal "$event: tty, line1, the paths and the mirror went on working" \
        passed "$(cat <&"$from_till")"
    wait
    for number in 0 1 2; do eventually "$event: display $number shows the till's text" shows $number "$event"; done
    equal "$event: there is one mount" 1 "$(grep -c poledisp /proc/self/mountinfo)"
done
