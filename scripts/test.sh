#!/usr/bin/env bash
# Builds with the analyzers, checks the formatting and runs every test. Arguments go to the test runner.
set -euo pipefail
cd "$(dirname "$0")/.."

if ! command -v redis-server > /dev/null; then
  # The cluster tests start their own Redis on a free port.
  if ! command -v apt-get > /dev/null; then
    echo "Install redis-server, which the cluster tests need." >&2
    exit 1
  fi
  as_root=$([ "$(id -u)" = 0 ] || echo sudo)
  $as_root apt-get update -qq
  $as_root apt-get install -y -qq --no-install-recommends redis-server
fi

dotnet build FedOcr.sln --disable-build-servers
dotnet format FedOcr.sln --verify-no-changes --no-restore
dotnet run --project tests/Tests --no-build -- "$@"
