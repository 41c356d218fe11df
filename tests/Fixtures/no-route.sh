#!/usr/bin/env bash
# Uses FedOcr from end to end, inside a network namespace that has only loopback: no-route.sh FEDOCR.DLL FOLDER
set -euo pipefail
fedocr() { dotnet "$program" "$@"; }
program=$1
cd "$2"
ip link set lo up

fedocr read starter img
fedocr simulate --data north.tsv --out m.safetensors --model geotrnet-tcn --rounds 2

dotnet "$program" coordinator --state state --urls http://127.0.0.1:5080 &
coordinator=$!
trap 'kill $coordinator; wait $coordinator' EXIT
export FEDOCR_URL=http://127.0.0.1:5080
for _ in $(seq 120); do
  FEDOCR_TOKEN=$(cat state/admin.token) fedocr job create job.json && break
  sleep 1
done 2> /dev/null
FEDOCR_TOKEN=$(cat state/admin.token)
export FEDOCR_TOKEN
fedocr job test meters north.tsv
fedocr node --invite "$(fedocr device invite meters north)" --data north.tsv --state node
