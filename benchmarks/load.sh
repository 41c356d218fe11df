#!/usr/bin/env bash
# Times rounds of many devices against one coordinator on SQLite, over loopback. Usage: load.sh [DEVICES...]
set -euo pipefail
source "$(dirname "$0")/../scripts/common.sh"
ulimit -n "$(ulimit -Hn)"
[ $# -gt 0 ] || set -- 1000 10000

for devices in "$@"; do
  start_server "load-$devices" coordinator --state "$work/state-$devices" --urls http://127.0.0.1:0
  echo "$devices devices"
  benchmarks load "$server_url" "$work/state-$devices/admin.token" "$devices" "$devices" 2
  echo "Coordinator's peak memory: $(memory_mb "$server_pid" VmHWM) MB"
  kill "$server_pid"
  wait "$server_pid"
done
