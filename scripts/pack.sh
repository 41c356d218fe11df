#!/usr/bin/env bash
# Builds the NuGet packages into artifacts/packages. Usage: pack.sh [PLATFORM...]
# The tool is packed for each platform named: linux-x64, win-x64 or osx-arm64. The default is this machine's.
set -euo pipefail
cd "$(dirname "$0")/.."
[ $# -gt 0 ] || set -- "$(dotnet msbuild src/Cli -getProperty:NETCoreSdkPortableRuntimeIdentifier)"

# A folder of its own, since these builds restore other packages than the everyday one.
pack() { dotnet pack "$@" --artifacts-path artifacts/packing --output artifacts/packages; }

for project in Inference Aggregation Protocol Datasets Web Models Coordinator ClientNode; do
  pack "src/$project" -p:TorchPlatform=all
done
for platform in "$@"; do
  pack src/Cli --runtime "$platform" -p:TorchPlatform="$platform" -p:PublishReadyToRun=true
done
pack src/Cli -p:CreateRidSpecificToolPackages=true -p:_ToolPackageShouldIncludeImplementation=false
