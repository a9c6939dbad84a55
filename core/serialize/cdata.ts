import { type Characters, type Expand, SPECIAL_IN_CDATA } from "./characters.ts";

/** Makes CDATA sections of text that comes in pieces. What a section cannot hold goes between two, as a reference. */
export class CdataSections {
  readonly #normalize: Expand;
  readonly #special: RegExp;
  readonly #escape: Expand;
  /** The last two characters in the open section, since `]]>` may span pieces; `undefined` while none is open. */
  #tail: string | undefined;

  constructor(characters: Characters, escape: Expand) {
    this.#normalize = characters.normalize;
    this.#special = new RegExp(`(${characters.needingEscape(SPECIAL_IN_CDATA).source})`, "u");
    this.#escape = escape;
  }

  add(text: string): string {
    const parts = this.#normalize(text).split(this.#special);
    return parts.map((part, i) => i % 2 === 0 ? this.#inSection(part) : this.close() + this.#escape(part)).join("");
  }

  close(): string {
    if (this.#tail === undefined) return "";
    this.#tail = undefined;
    return "]]>";
  }

  #inSection(text: string): string {
    if (text === "") return "";
    const tail = this.#tail ?? "";
    const start = this.#tail === undefined ? "<![CDATA[" : "";
    this.#tail = (tail + text).slice(-2);
    return start + (tail + text).replaceAll("]]>", "]]]]><![CDATA[>").slice(tail.length);
  }
}
