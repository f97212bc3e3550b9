#!/bin/sh
# Boots a Debian root with no network, installs the service as a user would, and tries it.
set -eu
work=$(mktemp -d)
root=$work/root
container=
finish() {
    [ -z "$container" ] || { kill "$container" && wait "$container"; } || true
    rm -rf --one-file-system "$work"
}
trap finish EXIT

mkdir -p "$root/src"
chmod 755 "$work"
tar -xf "$1" -C "$root"
git ls-files -z | tar --null -cf - -T - | tar -xf - -C "$root/src"
cp /etc/resolv.conf /etc/hosts "$root/etc/"
# What the README asks for, and the wheels that pip would fetch if the container had a network.
chroot "$root" sh -ec '
    export PATH=/usr/sbin:/usr/bin DEBIAN_FRONTEND=noninteractive
    apt-get update -qq
    apt-get install -y -qq --no-install-recommends gcc libc6-dev make python3-dev python3-venv
    python3 -m venv /tmp/fetch
    /tmp/fetch/bin/pip wheel --quiet --wheel-dir /wheels /src hatchling' >"$work/setup.log" 2>&1 ||
    { cat "$work/setup.log"; exit 1; }

systemd-nspawn --quiet --private-network --register=no --keep-unit -D "$root" -b \
    </dev/null >"$work/console.log" 2>&1 &
container=$!

inside() {
    nsenter --target "$(pgrep --parent "$container" -x systemd)" --all --root --wd \
        env -i PATH=/usr/local/bin:/usr/sbin:/usr/bin PIP_NO_INDEX=1 PIP_FIND_LINKS=/wheels "$@" </dev/null
}
property() { inside systemctl show ledd --value --property "$1"; }
reloads() { inside journalctl --unit ledd --output cat | grep -c "^$1"; }
expect() {
    for _ in $(seq 300); do
        if eval "$2" >/dev/null 2>&1; then echo "ok: $1"; return; fi
        sleep 0.1
    done
    echo "FAILED: $1"
    tail -n 20 "$work/console.log"
    inside journalctl --unit ledd --lines 30 --no-pager
    exit 1
}
restarted='[ "$(property MainPID)" != "$pid" ] && [ "$(property SubState)" = running ]'

expect "the system boots" 'inside systemctl is-active multi-user.target'
inside make -C /src install >/dev/null
expect "the service is ready, with its device missing" '[ "$(property SubState)" = running ]'
pid=$(property MainPID)
expect "it does not run as root" '[ "$(inside ps -o uid= -p "$pid")" -gt 0 ]'
expect "its status line says how to enable SPI" 'property StatusText | grep "is down"'

sed -i 's|/dev/spidev0.0|virtual|' "$root/etc/ledd/ledd.yaml"
inside systemctl reload ledd
expect "it reloads in place" 'reloads reloaded && [ "$(property MainPID)" = "$pid" ]'
inside ledd send red --to 127.0.0.1 --pixels 300 --for 5s >/dev/null &
sender=$!
expect "it shows what is sent" 'inside ledd monitor --for 0.1s | grep "in control"'
wait "$sender"

cp "$root/etc/ledd/ledd.yaml" "$work/good.yaml"
echo "chians: []" >>"$root/etc/ledd/ledd.yaml"
expect "a bad reload fails" '! inside systemctl reload ledd'
expect "and changes nothing" 'reloads "reload refused" && [ "$(property MainPID)" = "$pid" ]'
cat "$work/good.yaml" >"$root/etc/ledd/ledd.yaml"

sleep 12
expect "it outlives the watchdog's period" '[ "$(property MainPID)" = "$pid" ]'
inside kill -9 "$pid"
expect "it comes back from kill -9" "$restarted"
pid=$(property MainPID)
inside kill -STOP "$pid"
expect "the watchdog restarts it when it hangs" "$restarted"

pid=$(property MainPID)
inside make -C /src install >/dev/null
expect "an upgrade restarts it" "$restarted"
expect "and keeps the config" 'cmp "$work/good.yaml" "$root/etc/ledd/ledd.yaml"'
inside systemd-analyze security --threshold=25 ledd | tail -n 1
