#!/bin/sh
# Puts the mei-player in this folder into your applications menu, and lets it open .mei files.
set -eu
here=$(cd "$(dirname "$0")" && pwd)
data=${XDG_DATA_HOME:-$HOME/.local/share}
mkdir -p "$data/applications" "$data/mime/packages" "$data/icons/hicolor/scalable/apps"
cp "$here/app.svg" "$data/icons/hicolor/scalable/apps/mei-player.svg"
# A desktop entry escapes twice: once for the argument, once for the value.
program=$(printf '%s' "$here/mei-player" | sed 's/["`$\\]/\\&/g; s/\\/\\\\/g; s/%/%%/g')
cat >"$data/applications/mei-player.desktop" <<END
[Desktop Entry]
Type=Application
Name=mei-player
Comment=Listen to music with its score
Exec="$program" %F
Icon=mei-player
Categories=AudioVideo;Audio;Music;
MimeType=application/mei+xml;
END
cat >"$data/mime/packages/mei-player.xml" <<END
<?xml version="1.0" encoding="UTF-8"?>
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="application/mei+xml">
    <comment>MEI score</comment>
    <sub-class-of type="application/xml"/>
    <icon name="mei-player"/>
    <glob pattern="*.mei"/>
  </mime-type>
</mime-info>
END
if command -v update-mime-database >/dev/null; then update-mime-database "$data/mime"; fi
if command -v update-desktop-database >/dev/null; then update-desktop-database "$data/applications"; fi
echo "mei-player is in your applications menu. Keep this folder where it is."
