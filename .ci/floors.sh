#!/usr/bin/env bash
# Fails on each include that points upward in props/floors.txt, and on a folder without a floor.
# Run it in the project's root.
set -euo pipefail

mapfile -t files < <(find .ci fuzz lib props stress -name '*.[ch]pp' | sort)
awk '
    function floor_of(path,    entry, best) {
        for (entry in height) if (index(path, entry) == 1 && length(entry) > length(best)) best = entry
        return best
    }
    function folder_of(path) { sub(/[^\/]*$/, "", path); return path }
    function resolved(name, quoted,    path) {
        if (quoted) {
            path = folder_of(FILENAME) name
            while (sub(/[^\/]+\/\.\.\//, "", path)) continue
            return path in exists ? path : "public/" name
        }
        if (("lib/include/" name) in exists) return "lib/include/" name
        path = "props/" substr(name, length("confree/") + 1)
        return path in exists ? path : "public/" name
    }
    function fault(text) { print FILENAME ":" FNR ": " text; status = 1 }

    BEGIN { for (i = 2; i < ARGC; ++i) exists[ARGV[i]] }
    NR == FNR { if ($0 ~ /^[^#]/) height[$1] = -FNR; next }
    FNR == 1 {
        own = floor_of(FILENAME)
        if (own == "" || (FILENAME ~ /^props\/(check|paper)\// && own != folder_of(FILENAME))) {
            fault("its folder is not in props/floors.txt")
        }
    }
    /^[ \t]*#[ \t]*include[ \t]*("|<confree\/)/ {
        split($0, parts, /["<>]/)
        path = resolved(parts[2], $0 ~ /include[ \t]*"/)
        other = floor_of(path)
        if (other == "" || height[other] > height[own] || (own ~ /^lib/ && other !~ /^lib/)) {
            fault(parts[2] " is in " other ", which " own " may not include")
        }
    }
    END { exit status }
' props/floors.txt "${files[@]}"
