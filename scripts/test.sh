#!/usr/bin/env bash
# Builds with the analyzers, checks the formatting and runs every test. Arguments go to the test runner.
set -euo pipefail
cd "$(dirname "$0")/.."

# The tests start their own Redis, Prometheus and browser, on loopback.
missing=()
for program in redis-server prometheus chromium; do
  command -v $program > /dev/null || missing+=("$program")
done
if [ ${#missing[@]} -gt 0 ]; then
  if ! command -v apt-get > /dev/null; then
    echo "Install these, which the tests need on the path: ${missing[*]}" >&2
    exit 1
  fi
  as_root=$([ "$(id -u)" = 0 ] || echo sudo)
  $as_root apt-get update -qq
  $as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}"
fi

dotnet build FedOcr.sln --disable-build-servers
dotnet format FedOcr.sln --verify-no-changes --no-restore
dotnet run --project tests/Tests --no-build -- "$@"
