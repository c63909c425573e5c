#!/bin/sh
# Add Meinhardt to this user's applications menu on Linux, and let it open .meinhardt files.
# Usage: add-to-menu.sh [PATH OF meinhardt-gui]. In a bundle, the default is the program beside this script.
set -eu
here=$(cd "$(dirname "$0")" && pwd)
program=$(realpath "${1:-$here/meinhardt-gui}")
data=${XDG_DATA_HOME:-$HOME/.local/share}
if [ -d "$here/_internal" ]; then
    files=$here/_internal icon=$here/_internal/meinhardt_gui/resources/icon.svg
else
    files=$here icon=$here/../resources/icon.svg
fi
[ -x "$program" ] || { echo "There is no program at $program. Give the path of meinhardt-gui." >&2; exit 1; }

install -D -m 644 "$icon" "$data/icons/hicolor/scalable/apps/meinhardt-gui.svg"
install -D -m 644 "$files/meinhardt-project.xml" "$data/mime/packages/meinhardt-project.xml"
mkdir -p "$data/applications"
# A desktop entry is unescaped twice: once as a string, and once as a command line.
quoted=$(printf '%s' "$program" | sed -e 's/["`$\\]/\\&/g' -e 's/\\/\\\\/g' -e 's/%/%%/g')
{
    grep -v '^Exec=' "$files/meinhardt-gui.desktop"
    printf 'Exec="%s" %%F\n' "$quoted"
} >"$data/applications/meinhardt-gui.desktop"

update-mime-database "$data/mime" 2>/dev/null || true
update-desktop-database "$data/applications" 2>/dev/null || true
echo "Meinhardt is now in the applications menu. To remove it, delete $data/applications/meinhardt-gui.desktop"
