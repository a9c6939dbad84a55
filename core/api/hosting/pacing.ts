/**
 * Results at the caller's pace. Each step is a piece of one evaluation, run under its limits; between steps nothing
 * is held, so several may be interleaved, or abandoned.
 * @module
 */
import { andThen, pause } from "../../base/suspension.ts";
import { type Resumable, SUSPENDED, Task } from "../../base/task.ts";
import type { Visit } from "../../run/code.ts";
import { Content, type Sink } from "../../run/construct/content.ts";
import { createSerializer, encodeChunk, type SerializationParameters, type Serializer } from "../../serialize/mod.ts";
import { type RunStep, waitingTask } from "./asynchronous.ts";
import { EventSink, type XmlEvent } from "../events.ts";
import { type Output, toOutput } from "../values.ts";

export function* pacedItems(step: RunStep, start: (visit: Visit) => Resumable<unknown>): IterableIterator<Output> {
  let output: Output = null;
  const visit: Visit = (item) => (output = toOutput(item), pause());
  const task = step(() => new Task(() => start(visit), "paced"));
  while (step(() => task.advance()) === SUSPENDED) yield output;
}

export function* pacedEvents(step: RunStep, start: (content: Content) => Resumable<void>): IterableIterator<XmlEvent> {
  const queue: XmlEvent[] = [];
  const sink = new EventSink((event) => queue.push(event));
  const task = step(() => new Task(() => start(new Content(sink)), "paced"));
  for (let done = false; !done; sink.isFull = false) {
    try {
      done = step(() => task.advance()) !== SUSPENDED;
    } catch (error) {
      yield* queue;
      throw error;
    }
    yield* queue.splice(0);
  }
}

/** How a result is written to a stream. */
export interface StreamedResult {
  /** Gives the serializer, from a way to open one that it need not use at once. */
  choose(open: (parameters: SerializationParameters) => Serializer): Serializer;
  write(content: Content): Resumable<void>;
}

/** `start` runs during this call. Nothing more is computed until the stream is read, and then one chunk for each read. */
export function pacedBytes(
  step: RunStep,
  start: () => Resumable<StreamedResult>,
  signal: AbortSignal | undefined,
): ReadableStream<Uint8Array> {
  // Enough to make the cost of passing a chunk through a stream negligible.
  const CHUNK_BYTES = 32768;
  const buffer = new ByteBuffer();
  const open = (parameters: SerializationParameters): Serializer => {
    const encode = encodeChunk(parameters);
    return createSerializer(parameters, (text) => buffer.add(encode(text)));
  };
  const send = (result: StreamedResult): Resumable<void> => {
    const serializer = result.choose(open);
    const sink: Sink = Object.defineProperty(serializer, "isFull", { get: () => buffer.length >= CHUNK_BYTES });
    return andThen(andThen(pause(), () => result.write(new Content(sink))), () => serializer.end());
  };
  const task = step(() => waitingTask(() => andThen(start(), send), "paced", signal));
  if (!signal?.aborted) step(() => task.advance());
  let isCancelled = false;
  return new ReadableStream({
    async pull(controller): Promise<void> {
      let isDone = false;
      while (!isDone && buffer.length === 0) {
        if (task.waiting !== undefined) await task.waiting;
        if (isCancelled) return;
        isDone = step(() => task.advance()) !== SUSPENDED;
      }
      if (buffer.length > 0) controller.enqueue(buffer.take());
      if (isDone) controller.close();
    },
    cancel(): void {
      isCancelled = true;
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
