#!/bin/sh
# Writes the files beside this one with FFmpeg: 0.2 s of the two sweeps that main.rs computes.
cd "$(dirname "$0")" || exit
encode() {
    ffmpeg -v error -y -f lavfi -i 'aevalsrc=0.5*sin(9000*t*t)|0.25*sin(5000*t*t):s=44100' \
        -af atrim=end_sample=8821 -bitexact "$@"
}
encode -c:a aac -b:a 320k -aac_pns 0 -aac_is 0 -aac_tns 0 aac.m4a
encode -c:a alac -sample_fmt s16p alac.m4a
encode -c:a alac -sample_fmt s16p alac.caf
encode -c:a adpcm_ima_qt ima4.caf
encode -c:a adpcm_ima_qt -f aiff ima4.aifc
encode -c:a libmp3lame -q:a 2 lame.mp3
