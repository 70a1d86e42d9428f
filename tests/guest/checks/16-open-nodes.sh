#!/bin/bash
# Tills that write all the time, also from a container, while the daemon is killed or frozen.
# shellcheck source=tests/guest/lib.sh
. ./lib.sh

configure < <(simulated 0; simulated 1)

# A chroot has its mounts in the host's namespace, where systemd meets them when it starts the daemon.
mkdir -p /srv/chroot/display /srv/container
at_exit "rm -r /srv/chroot /srv/container"
mount --bind /dev/poledisp1 /srv/chroot/display
at_exit "umount --lazy /srv/chroot/display"

in_container() {
    unshare --mount --propagation private sh -ec \
        'mount --bind /dev/poledisp0 /srv/container; umount --lazy /dev; exec "$@"' sh "$@"
}
coproc till { in_container python3 checks/16-writer.py /srv/container 2>&1; }
exec {from_till}<&"${till[0]}" {to_till}>&"${till[1]}"
read -r said <&"$from_till"
equal "a till in a container that has only /dev/poledisp0 is writing" ready "$said"

for _ in {1..8}; do
    daemon=$(daemon_pid)
    kill -KILL "$daemon"
    eventually "the daemon is back after a kill" is_replaced "$daemon"
done
check "a restart succeeds" systemctl restart poledisp
check "so does one after systemd itself has restarted" sh -c 'systemctl daemon-reexec && systemctl restart poledisp'

exec 3>/srv/chroot/display/line1
cursor=$(journal_cursor)
daemon=$(daemon_pid)
kill -STOP "$daemon"
frozen_at=$SECONDS
check "a write to a frozen daemon succeeds" timeout 60 bash -c 'echo Thawed >&3'
pass "it took $((SECONDS - frozen_at)) s"
exec 3>&-
eventually "that daemon was replaced" is_replaced "$daemon"
eventually "the journal says why" logged "$cursor" "Watchdog timeout"
check "the text is shown" shows 1 Thawed

echo >&"$to_till"
said=$(cat <&"$from_till")
[[ $said == passed* ]] || fail "the till: $said"
pass "no call of the till failed, and no byte was lost or doubled ($said)"
