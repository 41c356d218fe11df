#!/usr/bin/env bash
# Remakes the shipped starter weights from synthetic images alone. Takes about 110 minutes on one core.
# The stickers use every font on the machine. Ours had these Debian 12 packages:
#   fonts-3270 fonts-anonymous-pro fonts-b612 fonts-dejavu-core fonts-dejavu-extra fonts-freefont-ttf fonts-go fonts-hack
#   fonts-inconsolata fonts-league-mono fonts-liberation2 fonts-noto-mono fonts-ocr-b fonts-open-sans fonts-oxygen
#   fonts-roboto-unhinted fonts-routed-gothic fonts-urw-base35
set -euo pipefail
source "$(dirname "$0")/common.sh"
starters="$root/src/Inference/Starters"

fedocr data synth --out "$work/lines" --count 80000 --any-case --seed 1
echo '{"augmentation": 0.5}' > "$work/gentle.json"
fedocr train --data "$work/lines" --init none --job "$work/gentle.json" --steps 32000 --out "$work/first.safetensors"

# A shorter second stage adds faint displays.
fedocr data synth --out "$work/harder" --count 40000 --any-case --seed 3 --styles print,print,print,print,print,lcd,lcd,lcd,lcd,segment,wheel,wheel,dots,pen
echo '{"augmentation": 0.5, "serverLearningRate": 0.002}' > "$work/finish.json"
fedocr train --data "$work/harder" --init "$work/first.safetensors" --job "$work/finish.json" --steps 6000 --out "$starters/fcn.safetensors"

# These two grow out of the fcn.
fedocr data synth --out "$work/mixed" --count 40000 --any-case --seed 4 --styles print,print,print,print,print,print,print,print,lcd,lcd,segment,wheel,wheel,dots,pen
fedocr train --data "$work/mixed" --model crnn --init "$starters/fcn.safetensors" --job "$work/finish.json" --steps 6000 --out "$starters/crnn.safetensors"
fedocr train --data "$work/mixed" --model direction --init "$starters/fcn.safetensors" --job "$work/finish.json" --steps 1500 --out "$starters/direction.safetensors"

fedocr data synth --scenes --out "$work/scenes" --count 3000 --any-case --length 2-16 --seed 5
echo '{"photoSide": 640, "retinex": false}' > "$work/whole.json"
fedocr train --data "$work/scenes" --model detector --init none --job "$work/whole.json" --steps 4000 --out "$starters/detector.safetensors"

fedocr data synth --out "$work/digits" --count 40000 --alphabet 0123456789 --length 8 --seed 2
for model in geotrnet geotrnet-tcn; do
  fedocr train --data "$work/digits" --init none --model "$model" --steps 6000 --out "$starters/$model.safetensors"
done
