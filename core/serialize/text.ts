/**
 * The text output method, and the interface and text handling that all writers of documents share.
 * @module
 */
import type { Namespaces, QName } from "../base/qname.ts";
import { type Receiver, sendUnescaped } from "../values/receiver.ts";
import { Characters, type Expand, NO_CHARACTERS } from "./characters.ts";
import { type Emit, TextOutput } from "./output.ts";
import type { SerializationParameters } from "./parameters.ts";

/** Writes the one document that sequence normalization makes. It takes no notice of the events of document nodes. */
export interface DocumentWriter extends Receiver {
  end(): void;
}

/** The text output method (Serialization 3.1, section 8). */
export class TextWriter implements DocumentWriter {
  readonly #output: TextOutput;
  readonly #expand: Expand;

  constructor(parameters: SerializationParameters, emit: Emit) {
    this.#output = new TextOutput(emit);
    const characters = new Characters(parameters);
    this.#expand = characters.expander(NO_CHARACTERS, characters.unencodable);
  }

  text(text: string): void {
    this.#output.write(this.#expand(text));
  }

  end(): void {
    this.#output.flush();
  }

  startDocument(): void {}
  endDocument(): void {}
  startElement(): void {}
  attribute(): void {}
  endElement(): void {}
  comment(): void {}
  processingInstruction(): void {}
}

/** Cuts text only before an ASCII character, which joins with nothing before it, so each piece can be normalized alone. */
export class TextJoiner implements DocumentWriter {
  readonly #next: DocumentWriter;
  /** Whether markup ends a run of text. It does not where the markup is left out. */
  readonly #keepsMarkup: boolean;
  #held = "";

  constructor(next: DocumentWriter) {
    this.#next = next;
    this.#keepsMarkup = !(next instanceof TextWriter);
  }

  text(text: string): void {
    let cut = text.length - 1;
    while (cut >= 0 && text.charCodeAt(cut) > 0x7f) cut--;
    if (cut < 0) {
      this.#held += text;
      return;
    }
    this.#held += text.slice(0, cut);
    this.#release();
    this.#held = text.slice(cut);
  }

  unescapedText(text: string): void {
    this.#release();
    sendUnescaped(text, this.#next);
  }

  #release(): void {
    if (this.#held !== "") this.#next.text(this.#held);
    this.#held = "";
  }

  #beforeMarkup(): DocumentWriter {
    if (this.#keepsMarkup) this.#release();
    return this.#next;
  }

  startDocument(): void {}
  endDocument(): void {}

  startElement(name: QName, declarations: Namespaces): void {
    this.#beforeMarkup().startElement(name, declarations);
  }

  attribute(name: QName, value: string): void {
    this.#next.attribute(name, value);
  }

  endElement(): void {
    this.#beforeMarkup().endElement();
  }

  comment(text: string): void {
    this.#beforeMarkup().comment(text);
  }

  processingInstruction(target: string, data: string): void {
    this.#beforeMarkup().processingInstruction(target, data);
  }

  end(): void {
    this.#release();
    this.#next.end();
  }
}
