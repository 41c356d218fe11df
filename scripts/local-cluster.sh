#!/usr/bin/env bash
# Runs the Compose file's cluster as local processes on loopback: Redis, three silos, a gateway, and three nodes
# with synthetic stickers. It trains one short job, prints its status and stops. With --keep it runs until Ctrl-C.
set -euo pipefail
source "$(dirname "$0")/common.sh"
redis_port=${REDIS_PORT:-6390}

# Redis enters each `dir` that it is given, and the usual one may not exist here.
sed "/^dir /d" "$root/deploy/redis.conf" > "$work/redis.conf"
redis-server "$work/redis.conf" --bind 127.0.0.1 --port "$redis_port" --dir "$work" > "$work/redis.log" &
redis=$!
until grep -qs "Ready to accept" "$work/redis.log"; do
  kill -0 "$redis" 2> /dev/null || { cat "$work/redis.log" >&2; exit 1; }
  sleep 0.2
done

FEDOCR_URL=
servers=()
for name in silo-1 silo-2 silo-3 gateway; do
  role=(coordinator --state "$work/state")
  [ "$name" != gateway ] || role=(gateway)
  start_server "$name" "${role[@]}" --redis "127.0.0.1:$redis_port" --urls http://127.0.0.1:0
  FEDOCR_URL+="${FEDOCR_URL:+,}$server_url"
  servers+=("$server_pid")
done
FEDOCR_TOKEN=$(cat "$work/state/admin.token")
export FEDOCR_URL FEDOCR_TOKEN
echo "export FEDOCR_URL=$FEDOCR_URL FEDOCR_TOKEN=\$(cat $work/state/admin.token)   # logs are in $work"

fedocr job create "$root/deploy/job.json"
nodes=()
for site in 1 2 3; do
  fedocr data synth --out "$work/site-$site" --count 200 --alphabet 0123456789 --seed "$site"
  fedocr node --invite "$(fedocr device invite meters "site-$site")" --data "$work/site-$site" --state "$work/node-$site" 2> "$work/node-$site.log" &
  nodes+=($!)
done
for node in "${nodes[@]}"; do wait "$node"; done
fedocr job status meters

[ "${1:-}" != --keep ] || wait
# The silos need Redis to take their leave, so they go first.
kill "${servers[@]}"
wait "${servers[@]}"
