/**
 * `fn:put`, from XQuery Update.
 * @module
 */
import { addUpdate } from "../../expr/pending_updates.ts";
import type { TreeNode } from "../../tree/node.ts";
import { fail, quote } from "../../base/error.ts";
import { type Builtin, defineContextual } from "../define.ts";
import { absoluteUri } from "../context/resources.ts";

/** Reading forgives these (RFC 3987, section 3.1), but a new document should have a proper URI. */
const NEVER_IN_URI = /[<>"\\^`{|}]/;

/** XQuery Update 3.0's one function. It writes nothing: the stored document is among those that the update returns. */
export const put: Builtin = defineContextual(
  "fn:put($node as node(), $uri as xs:string) as empty-sequence()",
  (call, target: TreeNode, reference: string) => {
    if (target.kind !== "document" && target.kind !== "element") {
      fail("FOUP0001", `Only a document or an element can be stored, not this ${target.kind} node`);
    }
    if (NEVER_IN_URI.test(reference)) fail("FOUP0002", `${quote(reference)} is not a valid URI`);
    const uri = absoluteUri(call, reference, "FOUP0002");
    addUpdate(call.dynamicContext, { operation: "put", target, uri, at: call.at, context: call.staticContext });
  },
  { updating: true },
);
