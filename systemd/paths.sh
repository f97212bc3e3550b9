# What an installation is made of. Sourced by install.sh and uninstall.sh.
home=/opt/ledd
command=/usr/local/bin/ledd
folder=/etc/ledd
config=$folder/ledd.yaml
shows=/var/lib/ledd/shows
user=_ledd # not ledd, which is the dynamic user of a running 0.1.0
unit=/etc/systemd/system/ledd.service
rule=/etc/udev/rules.d/60-ledd.rules
announcement=/etc/avahi/services/ledd.service
sysctl=/etc/sysctl.d/60-ledd.conf

fail() {
    echo "ledd: $*" >&2
    exit 1
}

# Not so in a chroot, where the kernel and the services are another system's.
is_booted() { [ -d /run/systemd/system ] && ! systemd-detect-virt --quiet --chroot 2>/dev/null; }
