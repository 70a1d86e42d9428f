#!/bin/bash
# The debug log, turned on and off with the commands of the installed manual.
# shellcheck source=tests/guest/lib.sh
. ./lib.sh

# recipe N: the Nth shell block under "The debug log", without the command that follows the journal.
recipe() {
    sed -n '/^## The debug log/,$p' /usr/share/doc/poledisp/docs/troubleshooting.md |
        awk -v wanted="$1" '/^```/ { fences++; next } fences == 2 * wanted - 1' |
        sed '/journalctl/d; s/^sudo //'
}

touch /run/forbidden-port
chmod 600 /run/forbidden-port
at_exit "rm /run/forbidden-port"
configure < <(simulated 0; printf '[[display]]\nnumber = 1\nmodel = "epson"\nport = "/run/forbidden-port"\n')
check "a port that the service may not open is 'denied'" has_status 1 last_error_kind=denied

cursor=$(journal_cursor)
at_exit "rm -rf /run/systemd/system/poledisp.service.d; systemctl daemon-reload"
check "the manual's commands turn it on" bash -ec "$(recipe 1)"
printf '\x1bzSecret' >/dev/ttyPD0
eventually "it says that tty outlived the restart" logged "$cursor" "tty is /dev/ttyPD0 (cuse, kept from the last daemon)"
eventually "who opened tty" logged "$cursor" "poledisp0: user 0 opened tty"
eventually "what was skipped" logged "$cursor" "poledisp0: skipped 1B 7A (2 bytes): unknown command"
eventually "and what was sent" logged "$cursor" "poledisp0: sent screen update, length "
refused "but not the text" "" logged "$cursor" Secret

check "the manual's commands turn it off" bash -ec "$(recipe 2)"
equal "the daemon runs as before" "/usr/bin/poledisp serve --helper /run/poledisp-helper.socket" \
    "$(xargs --null <"/proc/$(daemon_pid)/cmdline")"
