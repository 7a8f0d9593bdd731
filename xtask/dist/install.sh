#!/bin/sh
# Copies Windharp to your own folders. With --remove it takes it out again, and your presets stay.
set -eu
cd "$(dirname "$0")"
case "${1:-}" in
    "" | --remove) mode=${1:-} ;;
    *) echo "usage: install.sh [--remove]" >&2; exit 2 ;;
esac

if [ "$(uname)" = Darwin ]; then
    clap="$HOME/Library/Audio/Plug-Ins/CLAP" vst3="$HOME/Library/Audio/Plug-Ins/VST3"
else
    clap="$HOME/.clap" vst3="$HOME/.vst3"
fi
data=${XDG_DATA_HOME:-$HOME/.local/share}

# Writing over a library in place would crash a DAW that has it loaded, so the old one is unlinked.
place() {
    target="$2/$(basename "$1")"
    if [ "$mode" = --remove ]; then
        rm -rf "$target"
        echo "Removed $target"
    else
        mkdir -p "$2"
        rm -rf "$target.new"
        cp -R "$1" "$target.new"
        # macOS would refuse to load what a browser has downloaded.
        [ "$(uname)" != Darwin ] || xattr -dr com.apple.quarantine "$target.new" 2>/dev/null || true
        rm -rf "$target"
        mv "$target.new" "$target"
        echo "Installed $target"
    fi
}

for plugin in plugins/*.clap; do place "$plugin" "$clap"; done
for plugin in plugins/*.vst3; do place "$plugin" "$vst3"; done
place windharp "$HOME/.local/bin"
if [ "$mode" = --remove ]; then ./windharp menu --remove; else "$HOME/.local/bin/windharp" menu; fi
place completions/windharp "$data/bash-completion/completions"
place completions/windharp.fish "$data/fish/vendor_completions.d"
place completions/_windharp "$data/zsh/site-functions"

case "$mode:$PATH:" in
    --remove* | *":$HOME/.local/bin:"*) ;;
    *) echo "Add $HOME/.local/bin to your PATH to run windharp." ;;
esac
