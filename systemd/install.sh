#!/bin/sh
# Installs or upgrades the service from this checkout. It never overwrites a config.
set -eu
umask 022

checkout=$(cd "$(dirname "$0")/.." && pwd)
config=/etc/ledd/ledd.yaml
[ "$(id -u)" = 0 ] || { echo "run this as root: sudo make install" >&2; exit 1; }

# The new version is built beside the running one, which stays if anything fails.
mkdir -p /opt/ledd
release=$(mktemp -d /opt/ledd/release-XXXXXX)
trap 'rm -rf "$release"' EXIT
trap 'exit 1' INT TERM HUP
chmod 755 "$release"
python3 -m venv "$release"
"$release/bin/pip" install --quiet --prefer-binary "$checkout"

if [ -e "$config" ] || [ -L "$config" ]; then
    echo "Keeping $config."
elif [ -t 0 ]; then
    "$release/bin/ledd" init
else
    "$release/bin/ledd" init --pixels 300
fi
"$release/bin/ledd" check

getent group spi >/dev/null || groupadd --system spi
install -D -m 644 "$checkout/systemd/ledd.service" /etc/systemd/system/ledd.service
if [ "$(cat /proc/sys/net/core/rmem_max 2>/dev/null || echo 0)" -lt 4194304 ]; then
    mkdir -p /etc/sysctl.d
    echo net.core.rmem_max=4194304 >/etc/sysctl.d/60-ledd.conf
    sysctl --quiet --load /etc/sysctl.d/60-ledd.conf || true
fi
trap - EXIT
ln -sfn "$release" /opt/ledd/current
ln -sfn /opt/ledd/current/bin/ledd /usr/local/bin/ledd

systemctl enable --quiet ledd
if [ -d /run/systemd/system ]; then
    systemctl daemon-reload
    systemctl restart ledd
fi
for old in /opt/ledd/release-*; do
    [ "$old" = "$release" ] || rm -rf "$old"
done
echo "$(/usr/local/bin/ledd --version) is installed. Next: ledd doctor"
