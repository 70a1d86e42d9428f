#!/bin/bash
# An upgrade from an earlier release while a till is at work, and the way back. See `make test-upgrade`.
# shellcheck source=tests/guest/checks/20-usb-lib.bash
. checks/20-usb-lib.bash

at_exit "rm -f $CHECK_CONFIG"
dpkg --purge poledisp >/dev/null
check "the earlier release installs" dpkg --install poledisp-earlier.deb
echo "# The shop's own line" >>/etc/poledisp/poledisp.toml
simulated 5 'input = "iee"' 'links = ["/dev/till"]' 'brightness = 3' >"$CHECK_CONFIG"
systemctl reload poledisp
configuration=$(cat /etc/poledisp/poledisp.toml "$CHECK_CONFIG")

gadget gone 0fa8:a030 GONE gser
gadget pole 0fa8:a030 POLE gser
plug gone 0
eventually "a USB display is poledisp0" is_on 0 @dummy_hcd.0/1
plug pole 1
listen pole
eventually "another is poledisp1" is_on 1 @dummy_hcd.1/1
unplug gone
echo "Käse 4.50" >/dev/poledisp1/line1
echo 2 >/dev/poledisp1/brightness

exec 3<>/dev/till
stty 1200 raw <&3
printf '\x15Tea 2.50' >&3
head -c18 <&3 >/tmp/reply &
reader=$!
eventually "a till holds tty, and waits for a reply" is_reading $reader
eventually "its text is shown" shows 5 "Tea 2.50"

daemon=$(daemon_pid)
check "the upgrade succeeds" dpkg --install --force-confold poledisp.deb
eventually "a new daemon runs" is_replaced "$daemon"
equal "it is the new release" "poledisp $(dpkg-deb --field poledisp.deb Version)" "$("/proc/$(daemon_pid)/exe" --version)"
equal "the configuration is unchanged" "$configuration" "$(cat /etc/poledisp/poledisp.toml "$CHECK_CONFIG")"
equal "and in force" 3 "$(</dev/poledisp5/brightness)"
eventually "the USB display has kept its number" is_on 1 @dummy_hcd.1/1
check "so has the one that is unplugged" has_status 0 state=offline
equal "the text is kept" "Käse 4.50" "$(</dev/poledisp1/line1)"
equal "and the brightness" 2 "$(</dev/poledisp1/brightness)"
check "the till's text is kept" shows 5 "Tea 2.50"
equal "its tty has the same speed" 1200 "$(stty speed <&3)"
printf '\x15Bun 1.20\e\x05I' >&3
eventually "its next write is shown" shows 5 "Bun 1.20"
eventually "its waiting read returns" has_ended $reader
equal "with the reply" $'D,2,IEE.38470,-01\r' "$(</tmp/reply)"
echo Upgraded >/dev/poledisp1/line2
eventually "new text reaches the USB display" got pole Upgraded

exec 4>/dev/poledisp5/line2
check "from now on, an upgrade keeps every node open" dpkg --install --force-confold poledisp-next.deb
echo Held >&4
check "such as line2" shows 5 Held

check "a downgrade succeeds" dpkg --install --force-confold poledisp-earlier.deb
eventually "the earlier release reads the saved text" shows 5 Held
printf '\x15Back' >&3
eventually "tty still works" shows 5 Back
timeout 30 bash -c 'echo x >&4' 2>/dev/null && status=0 || status=$?
check "a write to line2 does not hang" test "$status" != 124
