@rem Windows runs no downloaded PowerShell script by default. With -Remove this takes Windharp out again.
@powershell -NoProfile -ExecutionPolicy Bypass -File "%~dp0install.ps1" %*
