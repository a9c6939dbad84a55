/**
 * Parses the replacement string of `fn:replace`, with its references to groups.
 * @module
 */
import { spend } from "../../base/budget.ts";
import { fail, quote } from "../../base/error.ts";

/** The replacement string of `fn:replace`. */
export interface Replacement {
  /** Literal text, and the numbers of groups. */
  readonly parts: readonly (string | number)[];
  /** The same for `String.prototype.replace`, unless it needs a group past the 99 which that can name. */
  readonly template: string | undefined;
}

export function parseReplacement(text: string, groupCount: number, literal: boolean): Replacement {
  spend(8 + text.length);
  const parts = literal ? [text] : parseParts(text, groupCount);
  const isNameable = parts.every((part) => typeof part === "string" || part < 100);
  return { parts, template: isNameable ? parts.map(templateOf).join("") : undefined };
}

function parseParts(text: string, groupCount: number): (string | number)[] {
  const parts: (string | number)[] = [];
  for (const [, plain, escaped, digits] of text.matchAll(/([^\\$]+)|\\([\\$])|\$(\d+)|[\\$]/g)) {
    if (digits === undefined) {
      parts.push(
        plain ?? escaped ?? fail("FORX0004", `Invalid replacement string ${quote(text)}`, {
          hint: "Write $1 for a group, \\$ for a dollar sign and \\\\ for a backslash.",
        }),
      );
      continue;
    }
    // Digits that would take the number past both 9 and the last group are literal text.
    let group = 0;
    let used = 0;
    while (used < digits.length && group * 10 + Number(digits[used]) <= Math.max(groupCount, 9)) {
      group = group * 10 + Number(digits[used++]);
    }
    if (group <= groupCount) parts.push(group);
    if (used < digits.length) parts.push(digits.slice(used));
  }
  return parts;
}

function templateOf(part: string | number): string {
  if (typeof part === "string") return part.replaceAll("$", "$$$$");
  return part === 0 ? "$&" : `$${String(part).padStart(2, "0")}`;
}
