#!/usr/bin/env bash
# Makes target/python, a virtual environment with the pinned packages, and prints its folder.
set -euo pipefail
cd "$(dirname "$0")/.."

folder=$PWD/target/python
pins=scripts/requirements.txt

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
    echo "error: the tests need Python 3.11 or later as python3, not $(python3 --version)" >&2
    exit 2
fi

# The lock stays with this shell's descriptor. Python takes it, since macOS has no flock(1).
mkdir -p target
exec 9>target/python.lock
python3 -c 'import fcntl; fcntl.flock(9, fcntl.LOCK_EX)'

if ! is_current; then
    echo "Installing $pins into target/python" >&2
    python3 -m venv --clear "$folder" >&2
    "$folder/bin/python" -m pip install --quiet --disable-pip-version-check -r "$pins" >&2
    recipe >"$folder/recipe"
fi
echo "$folder"
