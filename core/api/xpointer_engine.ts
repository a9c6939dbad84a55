/**
 * XPath for XInclude's `xpointer()` scheme. The evaluator supplies it when it loads, so that a program which only parses
 * does not carry the evaluator for this one use.
 * @module
 */
import { fail, quote } from "../base/error.ts";
import type { InclusionHost } from "../xml/xinclude.ts";

/** It fails only in a bundle that has left the evaluator out. */
export let selectForPointer: InclusionHost["select"] = (xpath) =>
  fail("XYLM0001", `The xpointer ${quote(xpath)} needs XPath, which this bundle has left out`, {
    hint: "Use evaluate() or compile() somewhere in the program, or point with an ID or element().",
  });

export function setPointerEngine(select: InclusionHost["select"]): void {
  selectForPointer = select;
}
