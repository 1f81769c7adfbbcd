#!/usr/bin/python3
"""Checks that the folders of core/, sim/ and tools/ include each other one way, at every depth. Usage: includes.py ROOT

Within each folder, the subfolders (each with all that is under it) and the folder's own files must have an order in which
each includes only earlier ones. At the top that order is core, sim, tools.
"""

import os
import re
import sys
from collections import defaultdict
from pathlib import Path

LAYERS = ("core", "sim", "tools")


def includes(root):
    """Pairs of a source file and a header of the project that it includes, relative to the root."""
    for source in sorted(path for layer in LAYERS for path in (root / layer).rglob("*.[ch]pp")):
        for name in re.findall(r'^\s*#\s*include\s*["<](.+?)[">]', source.read_text(encoding="utf-8"), re.M):
            if name.startswith("vantage/"):
                yield source.relative_to(root), Path(name).relative_to("vantage")
            elif (source.parent / name).is_file():
                yield source.relative_to(root), Path(os.path.relpath(source.parent / name, root))


def folder_graph(pairs):
    """Each include is an edge at the depth where the two paths part. An edge keeps the includes that make it."""
    graph = defaultdict(lambda: defaultdict(list))
    for source, header in pairs:
        if source.parent != header.parent:
            depth = len(Path(os.path.commonpath([source.parent, header.parent])).parts) + 1
            user, used = ("/".join(path.parent.parts[:depth]) for path in (source, header))
            # A folder's own files are a node apart from the whole folder, which is a node one level up.
            user, used = (name if name.count("/") == depth - 1 else f"{name}/*" for name in (user, used))
            graph[user][used].append(f"{source} includes {header}")
    return graph


def reachable(graph, start):
    seen, pending = set(), [start]
    while pending:
        new = set(graph.get(pending.pop(), ())) - seen
        seen |= new
        pending += new
    return seen


def faults(graph):
    for user, edges in sorted(graph.items()):
        for used, examples in sorted(edges.items()):
            if user in LAYERS:
                fault = "goes upward" if used not in LAYERS[:LAYERS.index(user)] else None
            else:
                fault = "is on a cycle" if user in reachable(graph, used) else None
            if fault:
                yield f"{user} -> {used} {fault}: {examples[0]} ({len(examples)} in all)"


def main():
    graph = folder_graph(includes(Path(sys.argv[1]).resolve()))
    if "core" not in graph.get("sim", ()):
        sys.exit(f"{sys.argv[1]} is not the project's root: no file of sim/ includes one of core/")
    if found := list(faults(graph)):
        sys.exit("\n".join(found))


if __name__ == "__main__":
    main()
