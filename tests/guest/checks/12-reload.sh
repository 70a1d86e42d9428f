#!/bin/bash
# `systemctl reload`, with good files and bad.
# shellcheck source=tests/guest/lib.sh
. ./lib.sh

configure < <(simulated 0 'links = ["/dev/lcpd"]')
daemon=$(daemon_pid)
exec 3>/dev/poledisp0/line1

configure < <(simulated 0 'links = ["/dev/lcpd"]'; simulated 1 'links = ["/home/member/com1"]')
check "a new display is there when reload returns" has_status 1 model=epson
check "so is its link, in a user's directory" test /home/member/com1 -ef /dev/ttyPD1
echo Undisturbed >&3
check "an open handle on another goes on working" shows 0 Undisturbed

cursor=$(journal_cursor)
{ echo 'group = "outsider"'; simulated 0 'colour = "red"'; } >"$CHECK_CONFIG"
refused "a bad file fails the reload" "failed" systemctl reload poledisp
eventually "the journal names file and line" logged "$cursor" "$CHECK_CONFIG:6"
check "the running displays stay" has_status 1 model=epson
check "with their links" test /home/member/com1 -ef /dev/ttyPD1
check "and their group" as_user member cat /dev/poledisp0/screen /dev/poledisp0/framebuffer

simulated 0 >"$CHECK_CONFIG"
chmod 600 "$CHECK_CONFIG"
refused "so does a file that the daemon cannot read" "failed" systemctl reload poledisp
eventually "the journal says so" logged "$cursor" "cannot be read: Permission denied"
chmod 644 "$CHECK_CONFIG"

touch /dev/poledisp5 /dev/lcpd5
at_exit "rm /dev/poledisp5 /dev/lcpd5"
{ simulated 0 'links = ["/dev/lcpd5"]'; simulated 5; } >"$CHECK_CONFIG"
refused "so does a display whose name is taken" "failed" systemctl reload poledisp
eventually "the journal names it" logged "$cursor" "cannot create /dev/poledisp5"
eventually "and a link whose name is taken" logged "$cursor" "cannot make the link /dev/lcpd5"
check "both files are untouched" test -f /dev/poledisp5 -a -f /dev/lcpd5

configure < <(simulated 0)
check "what is no longer wanted is gone" test ! -L /dev/poledisp1 -a ! -L /dev/lcpd -a ! -L /home/member/com1
equal "it is still the same daemon" "$daemon" "$(daemon_pid)"
