import type { Lexer } from "./lexer.ts";

const XQUERY_ONLY = /^(declare|import|module|xquery|where|order|group|try|switch|typeswitch)$/;

/** The likely mend for an unexpected token, which is mostly a habit from another language. */
export function hintFor({ text, start, token, word, xquery }: Lexer): string | undefined {
  const before = text.slice(0, start).trimEnd();
  const found = text[start];
  if (found === "=" && before.endsWith("=")) return 'Compare with "=" or "eq", and with "!=" or "ne".';
  if (found === ">" && before.endsWith("<")) return 'Write "!=" or "ne" for "not equal".';
  if (found === "&") return 'Write "and" to join two conditions.';
  if (token === "!") return "Write not(…) to negate a condition.";
  if (token === "%") return 'Write "mod" for a remainder.';
  if (/^[\u2018\u2019\u201c\u201d`]$/.test(found ?? "")) return "A string is written between straight quotes, ' or \".";
  if (/^(AND|OR|DIV|MOD)$/.test(word)) return `Keywords are in lower case: write "${word.toLowerCase()}".`;
  if (xquery) return undefined;
  const previous = /[a-z]*$/.exec(before.slice(-12))![0];
  if (token === "<" || XQUERY_ONLY.test(word) || XQUERY_ONLY.test(previous)) {
    return "This looks like XQuery, but the text is being read as XPath.";
  }
  return undefined;
}
