#!/usr/bin/env bash
# Installs those of the named programs that are missing, with apt or Homebrew.
set -euo pipefail

apt_package() {
    case $1 in
        c++) echo g++ ;;
        *) echo "$1" ;;
    esac
}

brew_package() {
    case $1 in
        c++) echo gcc ;;
        python3 | python3-venv) echo python ;;
        iverilog) echo icarus-verilog ;;
        *) echo "$1" ;;
    esac
}

is_installed() {
    if [ "$1" = c++ ] && [ -n "${CXX:-}" ]; then
        command -v "${CXX%% *}" >/dev/null
    elif [ "$1" = python3-venv ]; then
        python3 -c 'import ensurepip, venv' 2>/dev/null
    else
        command -v "$1" >/dev/null
    fi
}

give_up() {
    echo "error: $*" >&2
    exit 2
}

missing=()
for program in "$@"; do
    is_installed "$program" || missing+=("$program")
done
[ ${#missing[@]} -gt 0 ] || exit 0

if [[ " ${missing[*]} " == *" cargo "* ]]; then
    give_up "Rust is missing. Install it with rustup, from https://rustup.rs"
fi

packages=()
if command -v apt-get >/dev/null; then
    for program in "${missing[@]}"; do packages+=("$(apt_package "$program")"); done
    as_root=(env)
    if [ "$EUID" -ne 0 ]; then
        command -v sudo >/dev/null || give_up "as root, run: apt-get install ${packages[*]}"
        as_root=(sudo env)
    fi
    echo "Installing ${packages[*]} with apt"
    "${as_root[@]}" apt-get update -qq
    "${as_root[@]}" DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${packages[@]}"
elif command -v brew >/dev/null; then
    for program in "${missing[@]}"; do packages+=("$(brew_package "$program")"); done
    echo "Installing ${packages[*]} with Homebrew"
    brew install "${packages[@]}"
else
    give_up "install ${missing[*]} with your system's package manager; Verilator must be version 5"
fi

for program in "${missing[@]}"; do
    is_installed "$program" || give_up "$program is still not on PATH"
done
