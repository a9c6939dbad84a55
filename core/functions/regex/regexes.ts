import { checkItems, spend } from "../../base/budget.ts";
import { NS, QName } from "../../base/qname.ts";
import { splitOnWhitespace } from "../../base/whitespace.ts";
import type { Call } from "../../expr/dynamic_context.ts";
import type { TreeNode } from "../../tree/node.ts";
import { NO_NAMESPACES, type Receiver } from "../../values/receiver.ts";
import { type Builtin, define, defineContextual } from "../define.ts";
import { compileRegex, type Regex, type Spans } from "./mod.ts";

const RESULT = new QName(NS.fn, "analyze-string-result", "fn");
const MATCH = new QName(NS.fn, "match", "fn");
const NON_MATCH = new QName(NS.fn, "non-match", "fn");
const GROUP = new QName(NS.fn, "group", "fn");
const DECLARATIONS = new Map([["fn", NS.fn]]);
const NUMBER = new QName("", "nr");

/** String functions that use regular expressions (F&O 3.1, section 5.6). */
export const regexFunctions: readonly Builtin[] = [
  define(
    'fn:matches($input as xs:string?, $pattern as xs:string, $flags as xs:string := "") as xs:boolean',
    (input: string = "", pattern: string, flags: string) => compileRegex(pattern, flags).test(input),
  ),
  define(
    'fn:replace($input as xs:string?, $pattern as xs:string, $replacement as xs:string, $flags as xs:string := "") as xs:string',
    (input: string = "", pattern: string, replacement: string, flags: string) =>
      compileRegex(pattern, flags).replace(input, replacement),
  ),
  define("fn:tokenize($input as xs:string?) as xs:string*", (input: string = "") => {
    spend(input.length >> 2);
    const tokens = splitOnWhitespace(input);
    checkItems(tokens.length);
    return tokens;
  }),
  define(
    'fn:tokenize($input as xs:string?, $pattern as xs:string, $flags as xs:string := "") as xs:string*',
    (input: string = "", pattern: string, flags: string) => compileRegex(pattern, flags).tokenize(input),
  ),
  defineContextual(
    'fn:analyze-string($input as xs:string?, $pattern as xs:string, $flags as xs:string := "") as element(fn:analyze-string-result)',
    (call, input: string = "", pattern: string, flags: string) => {
      const result = analyzeString(call, input, compileRegex(pattern, flags));
      return call.staticContext.schemas?.validateResult(result) ?? result;
    },
    { createsNodes: true },
  ),
];

function analyzeString(call: Call, input: string, regex: Regex): TreeNode {
  regex.requireNonEmpty();
  return call.dynamicContext.construct((receiver) => {
    receiver.startElement(RESULT, DECLARATIONS);
    regex.analyze(input, (spans) => sendMatch(receiver, input, spans, regex.parents), (substring) => {
      receiver.startElement(NON_MATCH, NO_NAMESPACES);
      receiver.text(substring);
      receiver.endElement();
    });
    receiver.endElement();
  });
}

function sendMatch(receiver: Receiver, input: string, spans: Spans, parents: readonly number[]): void {
  const start = (group: number): number => spans[2 * group];
  const end = (group: number): number => spans[2 * group + 1];

  // What a group took in an earlier turn of a loop may lie outside what the group around it took last.
  const children = parents.map((): number[] => []);
  for (let group = 1; group < parents.length; group++) {
    if (start(group) < 0) continue;
    let parent = parents[group];
    while (start(group) < start(parent) || end(group) > end(parent)) parent = parents[parent];
    children[parent].push(group);
  }

  let sent = start(0);
  function sendTextUpTo(offset: number): void {
    if (offset <= sent) return;
    receiver.text(input.slice(sent, offset));
    sent = offset;
  }
  function sendGroup(group: number): void {
    sendTextUpTo(start(group));
    receiver.startElement(group === 0 ? MATCH : GROUP, NO_NAMESPACES);
    if (group > 0) receiver.attribute(NUMBER, String(group));
    children[group].sort((a, b) => start(a) - start(b) || end(a) - end(b)).forEach(sendGroup);
    sendTextUpTo(end(group));
    receiver.endElement();
  }
  sendGroup(0);
}
