#!/usr/bin/env bash
# Fails on each include that names no file of the tree or points upward in props/layers.txt, and on a
# folder that is in no layer. Run it in the project's root.
set -euo pipefail

mapfile -t files < <(find .ci fuzz lib props stress -name '*.[ch]pp' | sort)
awk '
    function layer_of(path,    entry, best) {
        for (entry in height) if (index(path, entry) == 1 && length(entry) > length(best)) best = entry
        return best
    }
    function folder_of(path) { sub(/[^\/]*$/, "", path); return path }
    function resolved(name, quoted,    path) {
        path = folder_of(FILENAME) name
        while (sub(/[^\/]+\/\.\.\//, "", path)) continue
        if (quoted) return path
        if (("lib/include/" name) in exists) return "lib/include/" name
        return ("props/" name) in exists ? "props/" name : "props/include/" name
    }
    function fault(text) { print FILENAME ":" FNR ": " text; status = 1 }

    BEGIN { for (i = 2; i < ARGC; ++i) exists[ARGV[i]] }
    NR == FNR { for (i = 1; i <= NF && $0 !~ /^#/; ++i) height[$i] = -FNR; next }
    FNR == 1 {
        own = layer_of(FILENAME)
        if (own == "" || (FILENAME ~ /^props\/confree\/(check|paper)\// && !(folder_of(FILENAME) in height))) {
            fault("its folder is not in props/layers.txt")
        }
    }
    /^[ \t]*#[ \t]*include[ \t]*("|<confree\/)/ {
        split($0, parts, /["<>]/)
        path = resolved(parts[2], $0 ~ /include[ \t]*"/)
        other = layer_of(path)
        if (!(path in exists)) {
            fault(parts[2] " is no file of the tree")
        } else if (other == "" || height[other] > height[own] || (own ~ /^lib/ && other !~ /^lib/)) {
            fault(parts[2] " is in " other ", which " own " may not include")
        }
    }
    END { exit status }
' props/layers.txt "${files[@]}"
