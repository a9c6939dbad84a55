/**
 * A compact text for a set of names, most of which differ only in their last number. The line `abs-# 1-3 7` stands
 * for `abs-1`, `abs-2`, `abs-3` and `abs-7`. A number keeps its leading zeros, and a line without numbers is a name.
 * @module
 */

const LAST_NUMBER = /^([^#]*?)(\d{1,9})([^#\d]*)$/;
const RANGES = /^(.*)#(.*?)((?: \d+(?:-\d+)?)+)$/;

export function formatNames(names: Iterable<string>): string {
  const numbersByStem = new Map<string, string[]>();
  const lines: string[] = [];
  for (const name of names) {
    const [, before, number, after] = LAST_NUMBER.exec(name) ?? [];
    const stem = `${before}#${after}`;
    if (number === undefined) lines.push(name);
    else if (numbersByStem.has(stem)) numbersByStem.get(stem)!.push(number);
    else numbersByStem.set(stem, [number]);
  }
  for (const [stem, numbers] of numbersByStem) {
    lines.push(numbers.length === 1 ? stem.replace("#", numbers[0]) : `${stem} ${rangesOf(numbers).join(" ")}`);
  }
  return lines.sort().map((line) => `${line}\n`).join("");
}

export function parseNames(text: string): Set<string> {
  const names = new Set<string>();
  for (const line of text.split(/\r?\n/).filter((line) => line !== "")) {
    const [, before, after, ranges] = RANGES.exec(line) ?? [];
    if (ranges === undefined) names.add(line);
    for (const range of ranges?.trim().split(" ") ?? []) {
      const [first, last = first] = range.split("-");
      for (let number = first; Number(number) <= Number(last); number = successor(number)) {
        names.add(before + number + after);
      }
    }
  }
  return names;
}

function rangesOf(numbers: readonly string[]): string[] {
  const ranges: [first: string, last: string][] = [];
  for (const number of numbers.toSorted((a, b) => a.length - b.length || Number(a) - Number(b))) {
    const latest = ranges.at(-1);
    if (latest !== undefined && successor(latest[1]) === number) latest[1] = number;
    else ranges.push([number, number]);
  }
  return ranges.map(([first, last]) => first === last ? first : `${first}-${last}`);
}

function successor(number: string): string {
  return String(Number(number) + 1).padStart(number.length, "0");
}
