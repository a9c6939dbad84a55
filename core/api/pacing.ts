/**
 * Results at the caller's pace. Each step is a piece of one evaluation, run under its limits; between steps nothing
 * is held, so several may be interleaved, or abandoned.
 * @module
 */
import { Content, type Sink } from "../run/content.ts";
import type { Evaluation } from "../run/evaluation.ts";
import { createSerializer, encodeChunk, type SerializationParameters } from "../serialize/mod.ts";
import type { Item } from "../values/items.ts";
import { EventSink, type XmlEvent } from "./events.ts";
import { type Output, toOutput } from "./values.ts";

/** Does some work of an evaluation. */
export type Step = Evaluation["run"];

export function* pacedItems(step: Step, start: () => Iterable<Item>): IterableIterator<Output> {
  const iterator = step(() => start()[Symbol.iterator]());
  while (true) {
    const output = step(() => {
      const next = iterator.next();
      return next.done ? undefined : toOutput(next.value);
    });
    if (output === undefined) return;
    yield output;
  }
}

export function* pacedEvents(step: Step, start: (content: Content) => Iterable<void>): IterableIterator<XmlEvent> {
  const queue: XmlEvent[] = [];
  const sink = new EventSink((event) => queue.push(event));
  const iterator = step(() => start(new Content(sink))[Symbol.iterator]());
  for (let done = false; !done; sink.isFull = false) {
    done = step(() => iterator.next().done === true);
    yield* queue.splice(0);
  }
}

/** Nothing is computed until the stream is read, and then only about one chunk ahead. */
export function pacedBytes(
  step: Step,
  start: (content: Content) => Iterable<void>,
  parameters: SerializationParameters,
): ReadableStream<Uint8Array> {
  const encode = encodeChunk(parameters);
  const chunks: Uint8Array[] = [];
  const serializer = createSerializer(parameters, (chunk) => chunks.push(encode(chunk)));
  const sink: Sink = Object.defineProperty(serializer, "isFull", { get: () => chunks.length > 0 });
  let iterator: Iterator<void> | undefined;
  const advance = (): boolean => {
    iterator ??= start(new Content(sink))[Symbol.iterator]();
    while (chunks.length === 0) {
      if (!iterator.next().done) continue;
      serializer.end();
      return true;
    }
    return false;
  };
  return new ReadableStream({
    pull(controller): void {
      const done = step(advance);
      for (const chunk of chunks.splice(0)) controller.enqueue(chunk);
      if (done) controller.close();
    },
  }, { highWaterMark: 0 });
}
