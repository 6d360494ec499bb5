#!/usr/bin/env bash
# Usage: PROGRAM=lcdscope .ci/compatibility.sh [FOLDER]
# What worked with a release still works. FOLDER/RELEASE holds files that were stored with it.
set -euo pipefail
stored=${1:-}
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
git ls-files -z --cached --others --exclude-standard -- . ':!cli' | tar --null -T - --ignore-failed-read -c | tar -x -C "$scratch"

# A release's program, unchanged, is a user of today's libraries.
program_builds() {
    # In a folder named cli, cargo would take its older files for those of a build that it already has.
    git archive --prefix "$1/" "$1:cli" | tar -x -C "$scratch"
    sed "/^members/s/\"cli\"/\"$1\"/" Cargo.toml >"$scratch/Cargo.toml"
    cargo rustc --quiet --profile check --manifest-path "$scratch/Cargo.toml" --package lcdscope --bin lcdscope \
        --target-dir "${CARGO_TARGET_DIR:-target}" -- --allow deprecated
}

replay() {
    xz --decompress --stdout "$1" >"$scratch/recording.jsonl"
    "$PROGRAM" test --protocol "$2" --cases "$3" --device "replay:$scratch/recording.jsonl" | tail -n 1
}

files_open() {
    for profile in printed swept; do
        "$PROGRAM" check "$1/script.sr" --limits "$1/$profile.toml" >/dev/null
    done
    "$PROGRAM" synth "$1/script.lcd" -o "$scratch/script.sr"
    "$PROGRAM" decode "$1/script.sr" --format csv >"$scratch/stored.csv"
    "$PROGRAM" decode "$scratch/script.sr" --format csv | cmp - "$scratch/stored.csv"
    replay "$1/suite-pulse.jsonl.xz" stx-pulse 3
    replay "$1/suite-seg7.jsonl.xz" seg7-pulse 0
}

# release COMMIT LIBRARY...
release() {
    local commit=$1
    shift
    echo "Release $commit"
    program_builds "$commit"
    cargo semver-checks --baseline-rev "$commit" --release-type minor --default-features "${@/#/--package=lcdscope-}"
    [ -z "$stored" ] || files_open "$stored/$commit"
}

release 770e1d4 decoder reports harness
release 26e5b73 decoder reports harness senders
