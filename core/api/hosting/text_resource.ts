/**
 * Checks the text that the host's `resolve` returns for a file or an entity.
 * @module
 */
import type { TextResource } from "../../expr/dynamic_context.ts";
import { misuse } from "../misuse.ts";

/** What `resolve` returned, checked. */
export function textResource(answer: unknown, kind: string): TextResource | undefined {
  if (answer === undefined || answer === null) return undefined;
  const isText = typeof answer === "string" || answer instanceof Uint8Array ||
    (answer as { bytes?: unknown }).bytes instanceof Uint8Array;
  return isText
    ? answer as TextResource
    : misuse(`What resolve returns for the kind "${kind}"`, "a string, a Uint8Array or { bytes, encoding }", answer);
}
