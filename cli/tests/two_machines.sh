#!/bin/sh
# Two JACK servers joined by NetJACK2: Windharp plays on one, and heard.wav is recorded on the other.
# The test runs it in namespaces of its own, so nothing leaves the machine and nothing outlives it.
set -eu
windharp=$1
export JACK_NO_AUDIO_RESERVATION=1 JACK_NO_START_SERVER=1

await_port() {
    for _ in $(seq 150); do
        if jack_lsp -s "$1" 2>/dev/null | grep -qi "$2"; then return; fi
        sleep 0.2
    done
    echo "$1 never got $2" >&2
    exit 1
}

mount -t tmpfs tmpfs /dev/shm
ip link set lo up
jackd -n desk -r -S -d dummy -r 48000 -p 2048 &
await_port desk system:playback_1
jack_load -s desk netmanager -i "-a 127.0.0.1 -p 19000"
jackd -n stage -r -d net -a 127.0.0.1 -p 19000 -n stage &
# A client that comes or goes while the net manager adds its own can wedge the desk's server.
await_port stage system:playback_1
sleep 1
await_port desk stage:from_slave_1
touch joined

printf 'new sine tone\nset tone.freq 220\nset tone.amplitude 0.25\nnew output out\nlink tone.main out.left\n' > tone.whp
JACK_DEFAULT_SERVER=stage "$windharp" live patch-synth --load tone.whp --backend jack --no-window --osc 9000 &
await_port stage 'windharp.*output'
# UDP gives no answer, and the port may open after the audio has begun.
for _ in 1 2 3 4; do
    oscsend 127.0.0.1 9000 /tone/freq f 750
    sleep 0.3
done
JACK_DEFAULT_SERVER=desk jack_rec -f heard.wav -d 2 stage:from_slave_1
