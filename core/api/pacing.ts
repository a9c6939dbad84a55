/**
 * Results at the caller's pace. Each step is a piece of one evaluation, run under its limits; between steps nothing
 * is held, so several may be interleaved, or abandoned.
 * @module
 */
import { Content, type Sink } from "../run/construct/content.ts";
import type { Evaluation } from "../run/evaluation.ts";
import { createSerializer, encodeChunk, type SerializationParameters, type Serializer } from "../serialize/mod.ts";
import type { Item } from "../values/items.ts";
import { EventSink, type XmlEvent } from "./events.ts";
import { type Output, toOutput } from "./values.ts";

/** Does some work of an evaluation. */
export type RunStep = Evaluation["run"];

export function* pacedItems(step: RunStep, start: () => Iterable<Item>): IterableIterator<Output> {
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

export function* pacedEvents(step: RunStep, start: (content: Content) => Iterable<void>): IterableIterator<XmlEvent> {
  const queue: XmlEvent[] = [];
  const sink = new EventSink((event) => queue.push(event));
  const iterator = step(() => start(new Content(sink))[Symbol.iterator]());
  for (let done = false; !done; sink.isFull = false) {
    try {
      done = step(() => iterator.next().done === true);
    } catch (error) {
      yield* queue;
      throw error;
    }
    yield* queue.splice(0);
  }
}

/** Enough to make the cost of passing a chunk through a stream negligible. */
const CHUNK_BYTES = 32768;

/**
 * Nothing is computed until the stream is read, and then only one chunk for each read. `choose` gives the serializer,
 * from a way to open one that it need not use at once.
 */
export function pacedBytes(
  step: RunStep,
  start: (content: Content) => Iterable<void>,
  choose: (open: (parameters: SerializationParameters) => Serializer) => Serializer,
): ReadableStream<Uint8Array> {
  const buffer = new ByteBuffer();
  const serializer = choose((parameters) => {
    const encode = encodeChunk(parameters);
    return createSerializer(parameters, (text) => buffer.add(encode(text)));
  });
  const sink: Sink = Object.defineProperty(serializer, "isFull", { get: () => buffer.length >= CHUNK_BYTES });
  let iterator: Iterator<void> | undefined;
  const advance = (): boolean => {
    iterator ??= start(new Content(sink))[Symbol.iterator]();
    while (!sink.isFull) {
      if (!iterator.next().done) continue;
      serializer.end();
      return true;
    }
    return false;
  };
  return new ReadableStream({
    pull(controller): void {
      const done = step(advance);
      if (buffer.length > 0) controller.enqueue(buffer.take());
      if (done) controller.close();
    },
  }, { highWaterMark: 0 });
}

class ByteBuffer {
  length = 0;
  #bytes = new Uint8Array(0);

  add(piece: Uint8Array): void {
    const length = this.length + piece.length;
    if (length > this.#bytes.length) {
      const larger = new Uint8Array(2 * length);
      larger.set(this.#bytes);
      this.#bytes = larger;
    }
    this.#bytes.set(piece, this.length);
    this.length = length;
  }

  take(): Uint8Array {
    const { length } = this;
    this.length = 0;
    return this.#bytes.slice(0, length);
  }
}
