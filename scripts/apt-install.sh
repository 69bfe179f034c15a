#!/bin/sh
# Installs Debian packages if this user may do so. Otherwise it prints the command and fails.
set -eu
if [ "$(id -u)" = 0 ]; then
    as_root=""
elif sudo -n true 2>/dev/null; then
    as_root="sudo -n"
else
    as_root=no
fi
if [ "$as_root" = no ] || ! command -v apt-get >/dev/null; then
    echo "This system lacks: $*" >&2
    echo "On Debian or Ubuntu:  sudo apt-get install $*" >&2
    exit 1
fi
echo "Installing $*"
$as_root apt-get update -qq
$as_root env DEBIAN_FRONTEND=noninteractive \
    apt-get install -qq -y --no-install-recommends "$@" >/dev/null
