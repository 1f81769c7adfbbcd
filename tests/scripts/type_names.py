#!/usr/bin/python3
"""Checks that no two files define a type of the same name in one namespace. Usage: type_names.py ROOT

The linker would merge the two types' inline functions and template instances without a word.
"""

import re
import sys
from collections import defaultdict
from pathlib import Path

ANONYMOUS_NAMESPACE = re.compile(r"^namespace \{$.*?^\}  // namespace$", re.M | re.S)
DECLARATION = re.compile(r"^(?:namespace ([\w:]+) |(?:struct|class|enum class) (\w+)(?: [^;\n]*)?)\{", re.M)


def types_of(source):
    space = ""
    for opened, name in DECLARATION.findall(ANONYMOUS_NAMESPACE.sub("", source.read_text(encoding="utf-8"))):
        space = opened or space
        if name:
            yield f"{space}::{name}"


def main():
    root = Path(sys.argv[1])
    files = defaultdict(set)
    for folder in ("core", "sim", "tools", "tests"):
        for source in (root / folder).rglob("*.[ch]pp"):
            for name in types_of(source):
                files[name].add(str(source.relative_to(root)))
    if not files:
        sys.exit(f"{root} is not the project's root: it defines no types")
    if repeated := [f"{name} is defined in {' and '.join(sorted(paths))}" for name, paths in files.items() if len(paths) > 1]:
        sys.exit("\n".join(repeated))


if __name__ == "__main__":
    main()
