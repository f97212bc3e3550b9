#!/bin/sh
# Removes the service. The config and the shows stay, as do the boot settings that others may need.
set -eu
. "$(dirname "$0")/paths.sh"
[ "$(id -u)" = 0 ] || fail "run this as root: sudo make uninstall"

if [ -e "$unit" ]; then
    ! is_booted || systemctl stop ledd
    systemctl disable --quiet ledd
fi
rm -f "$unit" "$rule" "$sysctl" "$announcement"
if getent passwd "$user" >/dev/null; then
    for own in "$folder" "$shows"; do
        [ ! -d "$own" ] || chown -hR --from="$user" root "$own/"
    done
    userdel "$user"
fi
[ "$(readlink "$command")" != "$home/current/bin/ledd" ] || rm "$command"
rm -rf "$home/current" "$home"/release-*
[ ! -d "$home" ] || rmdir --ignore-fail-on-non-empty "$home"
if is_booted; then
    systemctl daemon-reload
    systemctl reset-failed ledd 2>/dev/null || true
fi
echo "ledd is removed. $folder, $shows and the boot files are as they were."
