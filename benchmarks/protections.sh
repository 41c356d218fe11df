#!/usr/bin/env bash
# Reproduces the figures in docs/protections.md and docs/strategies.md. Usage: protections.sh DATA_FOLDER FIGURE
#   attack | secure | compress | strategies | fedbuff | privacy
# THREADS limits the cores used, and SEEDS sets the number of runs of each row.
set -euo pipefail
[ $# -eq 2 ] || { sed -n '2,4s/^# //p' "$0" >&2; exit 2; }
source "$(dirname "$0")/../scripts/common.sh"
data=$1

# sweep TRAIN TEST FLAGS...
sweep() { fedocr sweep --data "$1" --test "$2" --threads "${THREADS:-$(nproc)}" --seeds "${SEEDS:-1}" "${@:3}"; }
meters() { sweep "$data/water-meters/train.tsv" "$data/water-meters/test.tsv" "$@"; }
receipts() { sweep "$data/receipts/train.tsv" "$data/receipts/test.tsv" "$@"; }

case $2 in
  attack)
    meters --attackers 2 --rounds 15 --vary strategy=fedavg
    meters --attackers 2 --vary strategy=median ;;
  secure)
    # Whole processes, so that each pays for its own start.
    for flag in "" --secure-aggregation; do
      fedocr simulate --data "$data/water-meters/train.tsv" --test "$data/water-meters/test.tsv" --out "$work/m.safetensors" --dropout 0.2 $flag
    done ;;
  compress)
    meters --vary compress=none,int8,top-k ;;
  strategies)
    # Every row trains on as many stickers: plain averaging takes five steps in a round, and the others one.
    receipts --rounds 150 --vary strategy=fedmuon,fedadam,fedyogi,fedadagrad
    receipts --rounds 30 --vary strategy=fedavg,fedavgm,fedprox,fedbuff ;;
  fedbuff)
    # Both rows apply 150 updates: fedbuff commits after every five, and fedavg after ten.
    meters --slow 2 --slow-seconds 5 --rounds 15 --vary strategy=fedavg
    meters --slow 2 --slow-seconds 5 --rounds 30 --vary strategy=fedbuff ;;
  privacy)
    glyphs="$data/handwritten-digits"
    fedocr data compose "$glyphs/train-images-idx3-ubyte.gz" --writers "$glyphs/train-writers.tsv" --length 4 --count 10780 --out "$work/writers"
    fedocr data compose "$glyphs/t10k-images-idx3-ubyte.gz" --length 4 --count 2000 --out "$work/unseen"
    echo '{"alphabet": "0123456789", "rounds": 40, "clientsPerRound": 100}' > "$work/private.json"
    fedocr eval starter "$work/unseen" --pattern '[0-9]+' --json | grep '^  "[a-z]*Accuracy'
    for flags in "--trainer onnx" "--epsilon 8" "--epsilon 8 --secure-aggregation" \
      "--epsilon 8 --secure-aggregation --dropout 0.2 --trainer onnx"; do
      echo "$flags"
      # shellcheck disable=SC2086 # One word for each flag.
      fedocr simulate --data "$work/writers" --test "$work/unseen" --job "$work/private.json" \
        --threads "${THREADS:-$(nproc)}" --out "$work/m.safetensors" --json $flags
    done ;;
  *)
    echo "There is no figure called '$2'." >&2
    exit 2 ;;
esac
