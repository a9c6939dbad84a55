import { fail, quote } from "./error.ts";
import { isNCName, splitQName } from "./names.ts";
import { type Namespaces, QName } from "./qname.ts";
import { collapseWhitespace } from "./whitespace.ts";

/**
 * Reads `local`, which is in the namespace `unprefixed`, or `prefix:local` or `Q{uri}local`. Any other text gives
 * `undefined`. So does a prefix that is not bound, unless there is a `code` to raise for it.
 */
export function parseEQName(
  text: string,
  namespaces: Namespaces,
  unprefixed: string,
  code?: string,
): QName | undefined {
  const braced = text[1] === "{" ? /^Q\{([^{}]*)\}(.*)$/s.exec(text) : null;
  if (braced !== null) return isNCName(braced[2]) ? new QName(collapseWhitespace(braced[1]), braced[2]) : undefined;
  const parts = splitQName(text);
  if (parts === undefined) return undefined;
  const [prefix, local] = parts;
  const uri = prefix === "" ? unprefixed : namespaces.get(prefix) || undefined;
  if (uri !== undefined) return new QName(uri, local, prefix);
  return code === undefined ? undefined : fail(code, `The prefix of ${quote(text)} is not declared`);
}
