@echo off
rem Lets the mei-player in this folder open .mei files, for this user only.
set "classes=HKCU\Software\Classes"
reg add "%classes%\mei-player.score" /ve /d "MEI score" /f
reg add "%classes%\mei-player.score\DefaultIcon" /ve /d "%~dp0mei-player.exe,0" /f
reg add "%classes%\mei-player.score\shell\open\command" /ve /d "\"%~dp0mei-player.exe\" \"%%1\"" /f
reg add "%classes%\.mei\OpenWithProgids" /v mei-player.score /t REG_NONE /f
echo mei-player can now open .mei files. Keep this folder where it is.
pause
