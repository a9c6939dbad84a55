/**
 * Reading a web stream, which not every browser can iterate.
 * @module
 */

const BUFFER_SIZE = 2 ** 16;

/** Each chunk holds until the next is asked for. Leaving early cancels the stream. */
export async function* webChunks(stream: ReadableStream<unknown>): AsyncIterable<unknown> {
  const byteReader = byteReaderOf(stream);
  const reader = byteReader ?? stream.getReader();
  const read = byteReader === undefined ? () => (reader as ReadableStreamDefaultReader).read() : refiller(byteReader);
  try {
    for (let next = await read(); !next.done; next = await read()) yield next.value;
  } finally {
    // It is not awaited: one branch of a tee is not done cancelling until the other is cancelled too.
    reader.cancel().catch(() => {});
    reader.releaseLock();
  }
}

/** Only trying tells whether a stream is a byte stream, as those of files and requests are. */
function byteReaderOf(stream: ReadableStream): ReadableStreamBYOBReader | undefined {
  try {
    return stream.getReader({ mode: "byob" });
  } catch {
    return undefined;
  }
}

/** Reads into one buffer again and again. A new one for each chunk would pile up, since parsing causes no collection. */
function refiller(reader: ReadableStreamBYOBReader): () => Promise<{ done: boolean; value?: Uint8Array }> {
  let buffer = new ArrayBuffer(BUFFER_SIZE);
  let isClosed = false;
  // A source that closes without answering its last request leaves that read waiting. Releasing the lock rejects it.
  reader.closed.then(() => {
    isClosed = true;
    reader.releaseLock();
  }).catch(() => {});
  return async () => {
    try {
      const next = await reader.read(new Uint8Array(buffer));
      if (!next.done) buffer = next.value.buffer;
      return next;
    } catch (error) {
      if (isClosed) return { done: true };
      throw error;
    }
  };
}
