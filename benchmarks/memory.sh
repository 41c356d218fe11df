#!/usr/bin/env bash
# Follows the memory of a coordinator and a node through a long job. Usage: memory.sh [ROUNDS]
set -euo pipefail
source "$(dirname "$0")/../scripts/common.sh"
rounds=${1:-1000}

fedocr data synth --out "$work/site" --count 500 --alphabet 0123456789
echo "{\"name\": \"long\", \"alphabet\": \"0123456789\", \"rounds\": $((rounds + 50)), \"clientsPerRound\": 1}" > "$work/job.json"
start_server coordinator coordinator --state "$work/state" --urls http://127.0.0.1:0
FEDOCR_TOKEN=$(cat "$work/state/admin.token")
export FEDOCR_URL=$server_url FEDOCR_TOKEN
fedocr job create "$work/job.json" > /dev/null
fedocr node --invite "$(fedocr device invite long site)" --data "$work/site" --state "$work/node" 2> "$work/node.log" &
node=$!

echo "round coordinator_mb node_mb"
for round in $(seq 100 100 "$rounds"); do
  until grep -q "round $round of" "$work/coordinator.log"; do
    kill -0 "$node"
    sleep 0.2
  done
  echo "$round $(memory_mb "$server_pid" VmRSS) $(memory_mb "$node" VmRSS)"
done
