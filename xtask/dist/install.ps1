# Copies Windharp to your own folders. With -Remove it takes it out again, and your presets stay.
param([switch] $Remove)
$ErrorActionPreference = "Stop"
$programs = Join-Path $env:LOCALAPPDATA "Programs"
$places = @{ "plugins\*.clap" = "Common\CLAP"; "plugins\*.vst3" = "Common\VST3"; "windharp.exe" = "Windharp" }

foreach ($pattern in $places.Keys) {
    $folder = Join-Path $programs $places[$pattern]
    foreach ($item in Get-Item (Join-Path $PSScriptRoot $pattern)) {
        $target = Join-Path $folder $item.Name
        if (Test-Path $target) { Remove-Item -Recurse -Force $target }
        if ($Remove) {
            "Removed $target"
        } else {
            New-Item -ItemType Directory -Force $folder | Out-Null
            Copy-Item -Recurse $item.FullName $target
            "Installed $target"
        }
    }
}

if ($Remove) {
    & (Join-Path $PSScriptRoot "windharp.exe") menu --remove
} else {
    & (Join-Path $programs "Windharp\windharp.exe") menu
}
