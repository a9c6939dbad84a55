import { XylemError } from "../base/error.ts";
import type { Items } from "./items.ts";
import type { QName } from "../base/qname.ts";

/** An error that a query raised on purpose, with all that a `catch` clause can ask of it. */
export class RaisedError extends XylemError {
  constructor(
    /** The code, with its prefix. */
    readonly qname: QName,
    description: string,
    /** The error object, as XDM items. */
    readonly items: Items,
  ) {
    super(qname.local, description, { namespace: qname.uri });
  }
}
