#!/usr/bin/env bash
# Builds with the analyzers, checks the formatting and runs every test. Arguments go to the test runner.
set -euo pipefail
cd "$(dirname "$0")/.."

dotnet build FedOcr.sln --disable-build-servers
dotnet format FedOcr.sln --verify-no-changes --no-restore
dotnet run --project tests/Tests --no-build -- "$@"
