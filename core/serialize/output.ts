/**
 * The buffer that gathers a serializer's text into chunks.
 * @module
 */
import { DEEPEST_INDENTATION } from "../../wasm/layout.ts";
import { spend } from "../base/budget.ts";

export type Emit = (chunk: string) => void;

/** Gathers small writes into chunks. A chunk ends where a write does, so never inside a surrogate pair. */
export class TextOutput {
  /** What has not been emitted yet. */
  buffer = "";
  readonly #emit: Emit;

  constructor(emit: Emit) {
    this.#emit = emit;
  }

  write(text: string): void {
    // In UTF-16 units. The small strings of an unfinished chunk outlive each collection of the young heap, and V8 grows
    // that heap, by up to 64 MB, according to how much outlives them.
    const CHUNK_LENGTH = 1024;
    if ((this.buffer += text).length >= CHUNK_LENGTH) this.flush();
  }

  flush(): void {
    const chunk = this.buffer;
    if (chunk === "") return;
    this.buffer = "";
    spend(chunk.length >>> 4);
    this.#emit(chunk);
  }
}

export function lineBreak(depth: number): string {
  return `\n${"  ".repeat(Math.min(depth, DEEPEST_INDENTATION))}`;
}
