/**
 * What `fn:stream-available` asks of a resource: that it is well-formed as far as its first start tag.
 * @module
 */
import { spend } from "../../base/budget.ts";
import type { Call, TextResource } from "../../expr/dynamic_context.ts";
import { absoluteUri } from "../../functions/context/resources.ts";
import { parseOptions } from "../../functions/nodes/parsing.ts";
import { attempt } from "../../run/errors.ts";
import { TreeNode } from "../../tree/node.ts";
import { decodeTextFile, detectEncoding } from "../../xml/encoding.ts";
import { parseDocument } from "../../xml/parse.ts";

/** One piece of a prolog, or in group 1 the first start tag without its end. A DTD's internal subset comes in pieces. */
const TOKEN =
  /[^<]+|<!--.*?-->|<\?.*?\?>|<!(?:[^>"'[]|"[^"]*"|'[^']*')*[>[]|(<[^!?](?:[^>"'/]|"[^"]*"|'[^']*')*)\/?>/gsy;
/** How far the first start tag is looked for. */
const HEAD_LENGTH = 65536;

export function beginsAsXml(call: Call, reference: string): boolean {
  const parseHead = (): boolean => {
    const uri = absoluteUri(call, reference, "FODC0005");
    const resource = call.dynamicContext.resolve(uri, "document");
    if (resource === undefined || resource instanceof TreeNode) return false;
    const head = headOf(resource);
    spend(head.length);
    const tag = [...head.matchAll(TOKEN)].find(([, start]) => start !== undefined);
    if (tag === undefined) return false;
    parseDocument(`${head.slice(0, tag.index)}${tag[1]}/>`, { ...parseOptions(call), baseUri: uri });
    return true;
  };
  return attempt(parseHead, undefined) ?? false;
}

function headOf(resource: TextResource): string {
  if (typeof resource === "string") return resource.slice(0, HEAD_LENGTH);
  const { bytes, encoding } = resource instanceof Uint8Array ? { bytes: resource, encoding: undefined } : resource;
  return decodeTextFile(bytes, detectEncoding(bytes, encoding).name).slice(0, HEAD_LENGTH);
}
