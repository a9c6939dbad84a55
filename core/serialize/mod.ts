/**
 * XSLT and XQuery Serialization 3.1. Every method works an event at a time, and holds back about one chunk.
 * @module
 */
import { checkBytes } from "../base/budget.ts";
import type { Item, Items } from "../values/items.ts";
import { AdaptiveSerializer } from "./adaptive.ts";
import { JsonSerializer } from "./json.ts";
import { NormalizingSerializer } from "./normalization.ts";
import type { SerializationParameters } from "./parameters.ts";
import type { Serializer } from "./serializer.ts";

export { encodeChunk } from "./encodings.ts";
export type { SerializationParameters, Serializer };

/** A serializer that hands its output to `emit` in chunks, none of them empty. */
export function createSerializer(parameters: SerializationParameters, emit: (chunk: string) => void): Serializer {
  if (parameters.method === "json") return new JsonSerializer(parameters, emit);
  if (parameters.method === "adaptive") return new AdaptiveSerializer(parameters, emit);
  return new NormalizingSerializer(parameters, emit);
}

/** How an item of a result gets to a serializer. */
export type Sender = (item: Item, serializer: Serializer) => void;

export const sendItem: Sender = (item, serializer) => serializer.item(item);

/** The whole result, handed to `emit` in chunks. */
export function serializeInChunks(
  items: Items,
  parameters: SerializationParameters,
  emit: (chunk: string) => void,
  send: Sender = sendItem,
): void {
  const serializer = createSerializer(parameters, emit);
  for (let i = 0; i < items.length; i++) send(items.at(i)!, serializer);
  serializer.end();
}

const ANYWHERE = /^/;

/** The whole result as a string. */
export function serialize(items: Items, parameters: SerializationParameters = {}, send?: Sender): string {
  let result = "";
  serializeInChunks(items, parameters, (chunk) => {
    checkBytes(result.length + chunk.length);
    // A search makes V8 flatten the chunk, which frees the many small strings that it was joined from. Reading a
    // character would too, but optimized code drops a read whose value is not used.
    ANYWHERE.test(chunk);
    result += chunk;
  }, send);
  return result;
}
