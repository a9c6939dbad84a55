"""libxslt, through lxml, as the peer and the judge of the `stylesheets` benchmarks.

    libxslt.py time SHEET SOURCE RESULT MILLISECONDS RUNS   writes RESULT, and prints the time of each run as JSON
    libxslt.py compare EXPECTED ACTUAL                      fails, naming the first difference, unless they agree

`xsltproc --repeat` would not do: it times parsing the source again, and not writing the result.
"""

import itertools
import json
import re
import sys
import time

from lxml import etree

DECLARATION = re.compile(rb"<\?xml\s[^>]*>")
ENCODING = re.compile(rb"""(?:encoding|charset)=["']?([\w-]+)""")
GENERATED_ID = re.compile(r"\bid[mp]?\d+|\bd\d+n\d+")
LONG_NUMBER = re.compile(r"\d+\.\d{9,}")


def time_runs(sheet, source, result, duration, fewest_runs):
    parser = etree.XMLParser(load_dtd=True, attribute_defaults=True, resolve_entities=True, no_network=True)
    transform = etree.XSLT(etree.parse(sheet, parser))
    document = etree.parse(source, parser)
    times = []
    while sum(times) < float(duration) or len(times) < int(fewest_runs):
        start = time.perf_counter()
        answer = bytes(transform(document))
        times.append((time.perf_counter() - start) * 1000)
    with open(result, "wb") as file:
        file.write(answer)
    print(json.dumps(times))


def read_result(path):
    """A tree that holds the result, whether that is XML, HTML or text."""
    with open(path, "rb") as file:
        content = file.read()
    encoding = ENCODING.search(content[:400])
    text = DECLARATION.sub(b"", content, 1).decode(encoding[1].decode() if encoding else "utf-8")
    if re.match(r"\s*(<!DOCTYPE[^>]*>\s*)?<html", text, re.IGNORECASE):
        return etree.HTML(text)
    try:
        return etree.XML(f"<result>{text}</result>")
    except etree.XMLSyntaxError:
        result = etree.Element("text")
        result.text = text
        return result


def tokens(tree):
    """The tags and words of a tree, less what XSLT leaves open: white space, generated ids and the last digits."""
    ids = {}

    def words(text):
        text = GENERATED_ID.sub(lambda match: ids.setdefault(match[0], f"#{len(ids)}"), text or "")
        return LONG_NUMBER.sub(lambda match: f"{float(match[0]):.12g}", text).split()

    def walk(node):
        if not isinstance(node.tag, str):
            yield node.tag.__name__, words(node.text)
        elif node.get("http-equiv") != "Content-Type":
            yield node.tag, [(name, words(value)) for name, value in sorted(node.attrib.items())]
            yield from words(node.text)
            for child in node:
                yield from walk(child)
            yield "/", node.tag
        yield from words(node.tail)

    return walk(tree)


def compare(expected, actual):
    pairs = itertools.zip_longest(tokens(read_result(expected)), tokens(read_result(actual)))
    for index, (theirs, ours) in enumerate(pairs):
        if theirs != ours:
            sys.exit(f"tag or word {index + 1} is {ours!r}, where libxslt has {theirs!r}")


{"time": time_runs, "compare": compare}[sys.argv[1]](*sys.argv[2:])
