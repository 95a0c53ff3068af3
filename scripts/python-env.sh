#!/usr/bin/env bash
# usage: python-env.sh [synth]
# Makes a virtual environment under target/ with pinned packages, and prints its folder: the one
# for the tests and lint, or the one with the synthesis tools.
set -euo pipefail
cd "$(dirname "$0")/.."

name=${1:+$1-}python
folder=$PWD/target/$name
pins=scripts/${1:+$1-}requirements.txt

# The environment cannot be moved, so its place is part of what it was made from.
recipe() {
    echo "$folder"
    cat "$pins"
}

is_current() {
    [ -x "$folder/bin/python" ] && recipe | cmp -s - "$folder/recipe"
}

if is_current; then
    echo "$folder"
    exit 0
fi

scripts/require.sh python3 python3-venv >&2
if ! python3 -c 'import sys; sys.exit(sys.version_info < (3, 11))'; then
    echo "error: this needs Python 3.11 or later as python3, not $(python3 --version)" >&2
    exit 2
fi

# The lock stays with this shell's descriptor. Python takes it, since macOS has no flock(1).
mkdir -p target
exec 9>"$folder.lock"
python3 -c 'import fcntl; fcntl.flock(9, fcntl.LOCK_EX)'

if ! is_current; then
    echo "Installing $pins into target/$name" >&2
    python3 -m venv --clear "$folder" >&2
    "$folder/bin/python" -m pip install --quiet --disable-pip-version-check -r "$pins" >&2
    recipe >"$folder/recipe"
fi
echo "$folder"
