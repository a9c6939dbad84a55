/**
 * What a transformation gives its caller: results, messages and warnings.
 * @module
 */
import { callHost, informHost, notifyHost } from "../api/hosting/host_calls.ts";
import { misuse } from "../api/misuse.ts";
import { type XmlNode, xmlNodeOf } from "../api/node.ts";
import { type Sequence, sequenceOf } from "../api/sequence.ts";
import { checkItems, currentBudget } from "../base/budget.ts";
import type { XylemError } from "../base/error.ts";
import type { Resumable } from "../base/task.ts";
import { encodeChunk } from "../serialize/encodings.ts";
import type { SerializationParameters } from "../serialize/parameters.ts";
import type { TreeNode } from "../tree/node.ts";
import type { FinalResult } from "./results/final_results.ts";
import type { Listener } from "./run/transformation.ts";
import type { TransformOptions } from "./options.ts";

/** A final result. Its `serialize()` follows `xsl:output` or `xsl:result-document`. */
export interface ResultDocument extends Sequence {
  /** The parameters that it is serialized by, such as `method`, `encoding` and `media-type`. */
  readonly serialization: SerializationParameters;
  /** The serialized result, in its encoding. */
  bytes(): Uint8Array;
}

/** The principal result, with all else that the transformation gave and no callback took. */
export interface TransformResult extends ResultDocument {
  /** What `xsl:result-document` made, by URI. */
  readonly documents: ReadonlyMap<string, ResultDocument>;
  readonly messages: readonly XmlNode[];
}

/** Hands messages and result documents to the callbacks, or else keeps them if they can be returned. */
export class OutputListener implements Listener {
  readonly documents = new Map<string, ResultDocument>();
  readonly messages: XmlNode[] = [];
  #compilerWarnings = 0;

  constructor(readonly options: TransformOptions, readonly keeps: boolean) {}

  message(message: TreeNode): Resumable<void> {
    const { onMessage } = this.options;
    if (onMessage !== undefined) return informHost("onMessage", () => onMessage(xmlNodeOf(message)));
    if (!this.keeps) return;
    currentBudget().keep(message);
    checkItems(this.messages.push(xmlNodeOf(message)));
  }

  entityUri(uri: string): string {
    const { mapEntityUri } = this.options;
    return mapEntityUri === undefined ? uri : String(callHost("mapEntityUri", () => mapEntityUri(uri)));
  }

  warning(warning: XylemError): void {
    notifyHost("onWarning", () => this.options.onWarning?.(warning));
  }

  /** Hands on those of the compiler's warnings that it has not had yet. */
  catchUp(warnings: readonly XylemError[]): void {
    while (this.#compilerWarnings < warnings.length) this.warning(warnings[this.#compilerWarnings++]);
  }

  document(uri: string, result: FinalResult): Resumable<void> {
    const { onDocument } = this.options;
    if (onDocument !== undefined) return informHost("onDocument", () => onDocument(uri, resultDocumentOf(result)));
    if (!this.keeps) misuse("The option onDocument", "a function, where a stream has result documents", onDocument);
    currentBudget().keep(result.items);
    this.documents.set(uri, resultDocumentOf(result));
  }
}

export function resultDocumentOf({ items, parameters, send }: FinalResult): ResultDocument {
  const sequence = sequenceOf(items, parameters, send);
  return Object.assign(sequence, {
    serialization: parameters,
    bytes: () => encodeChunk(parameters)(sequence.serialize()),
  });
}
