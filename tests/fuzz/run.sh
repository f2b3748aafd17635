#!/usr/bin/env bash
# Builds the libFuzzer targets under ASan and UBSan, and runs each in turn. Needs Clang.
#
#     tests/fuzz/run.sh [SECONDS [TARGET]...]     600 s each of experiment, site and values
#
# The build, the corpus and any finding are kept in DCSMC_FUZZ_DIR (build/fuzz unless set), so a
# later run goes on from this one. To replay a finding, give its file to the target.
set -euo pipefail

here=$(cd "$(dirname "$0")" && pwd)
work=${DCSMC_FUZZ_DIR:-$here/../../build/fuzz}
seconds=${1:-600}
targets=("${@:2}")
[ ${#targets[@]} -gt 0 ] || targets=(experiment site values)

cmake -S "$here/../.." -B "$work" -DCMAKE_C_COMPILER=clang -DCMAKE_BUILD_TYPE=RelWithDebInfo \
    -DCMAKE_C_FLAGS=-fsanitize=fuzzer-no-link -DDCSMC_PROGRAM=OFF -DDCSMC_TESTS=ON \
    -DDCSMC_SANITIZE=ON -DDCSMC_FUZZ=ON >/dev/null
for target in "${targets[@]}"; do
    cmake --build "$work" --target "fuzz_$target"
    mkdir -p "$work/corpus/$target"
    "$work/fuzz_$target" -max_total_time="$seconds" -max_len=2048 -timeout=60 \
        -dict="$here/words.dict" -artifact_prefix="$work/$target-" \
        "$work/corpus/$target" "$here/seeds/$target"
done
