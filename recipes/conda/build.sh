#!/usr/bin/env bash
# Make a local conda channel in FOLDER, from conda-forge and three wheels. It needs micromamba. Then:
#     micromamba create -n mpsim -c FOLDER -c conda-forge colomoto-mpsim
set -euo pipefail

[ $# = 1 ] || { echo "usage: $0 FOLDER" >&2; exit 2; }
command -v micromamba > /dev/null || { echo "$0 needs micromamba on the PATH" >&2; exit 2; }
mkdir -p "$1"
channel=$(cd "$1" && pwd)
recipes=$(cd "$(dirname "$0")" && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

micromamba create --quiet --yes --prefix "$scratch/tools" --override-channels -c conda-forge \
    rattler-build python=3.11 pip
version() { sed -n "s/^  $1: \"\(.*\)\"/\1/p" "$recipes/wheels/recipe.yaml"; }
export WHEELS="$scratch/wheels"
"$scratch/tools/bin/python" -m pip download --quiet --no-deps --only-binary :all: --dest "$WHEELS" \
    "biodivine_aeon==$(version aeon)" "colomoto_jupyter==$(version jupyter)" "mpbn==$(version mpbn)"

# It builds elsewhere, since FOLDER may lie among the sources that it copies.
for recipe in "$recipes/wheels/recipe.yaml" "$recipes/recipe.yaml"; do
    "$scratch/tools/bin/rattler-build" build --experimental --recipe "$recipe" \
        --channel conda-forge --output-dir "$scratch/built"
done
for index in "$scratch"/built/*/repodata.json; do
    cp -R "$(dirname "$index")" "$channel"
done
echo "The channel is in $channel"
