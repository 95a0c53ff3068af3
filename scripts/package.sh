#!/usr/bin/env bash
# Packages the crates, installs the command from those files alone, and tries it in an empty folder.
# Any arguments, such as --debug, go to `cargo install`.
set -euo pipefail
cd "$(dirname "$0")/.."

root=$PWD
export CARGO_TARGET_DIR=${CARGO_TARGET_DIR:-$root/target}
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

# The installation compiles every package, so Cargo need not do so here too.
rm -f "$CARGO_TARGET_DIR"/package/feegate-*.crate
cargo package --locked --workspace --exclude feegate-fuzz --exclude cds --allow-dirty --no-verify
for crate in "$CARGO_TARGET_DIR"/package/feegate-*.crate; do
    name=$(basename "${crate%-[0-9]*}")
    mkdir "$work/$name"
    tar -xzf "$crate" -C "$work/$name" --strip-components 1
    # The libraries are in no registry, so the unpacked ones stand in.
    [ "$name" = feegate ] || echo "patch.crates-io.$name.path = '$work/$name'" >>"$work/patch.toml"
done

cd "$work/feegate"
# Enters the stand-ins in the lock file, and keeps every other version.
cargo update --config "$work/patch.toml" --workspace
cargo install --config "$work/patch.toml" --locked --path . --root "$work" "$@"

mkdir "$work/empty"
cd "$work/empty"
FEEGATE_CACHE=$work/cache "$work/bin/feegate" verify nfee --filter wrong_key
"$work/bin/feegate" emit
diff -r rtl "$root/rtl"
