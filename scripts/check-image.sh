#!/bin/sh
# Builds the image with buildah on a base made from a Debian root, and runs the demo in it.
set -eu
work=$(mktemp -d)
trap 'rm -rf --one-file-system "$work"' EXIT
export BUILDAH_ISOLATION=chroot BUILDAH_FORMAT=docker
store="--root $work/store --runroot $work/run --storage-driver vfs"

base=$(buildah $store from scratch)
buildah $store add --quiet "$base" "$1" /
# pip has certificates of its own, and a mirror may need the host's.
buildah $store config --env PIP_CERT=/etc/ssl/certs/ca-certificates.crt \
    --env PATH=/usr/sbin:/usr/bin "$base"
buildah $store commit --quiet --rm "$base" localhost/ledd-base >/dev/null
buildah $store bud --quiet --build-arg BASE=localhost/ledd-base --tag localhost/ledd . \
    >"$work/build.log" 2>&1 || { cat "$work/build.log"; exit 1; }

container=$(buildah $store from localhost/ledd)
health=$(buildah $store inspect --type image --format '{{index .Docker.Config.Healthcheck.Test 3}}' localhost/ledd)
# In a network namespace of its own, with loopback alone.
unshare --net sh -ec 'ip link set lo up && exec "$@"' - \
    buildah $store run "$container" -- sh -ec '
        [ "$(id -u)" != 0 ] && echo "ok: it does not run as root"
        ! command -v gcc && echo "ok: the compiler stayed in the build stage"
        ! python3 -c "$1" 2>/dev/null && echo "ok: the health check fails with no daemon"
        ledd demo --for 6s &
        sleep 4
        python3 -c "$1" && echo "ok: the health check passes"
        wait $!' - "$health" | tee "$work/demo.log"
[ "$(grep -c '^ok: ' "$work/demo.log")" = 4 ]
grep -q "in control" "$work/demo.log"
echo "ok: the demo runs"
