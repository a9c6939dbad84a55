/**
 * The platform's decoders, made to agree with the Encoding Standard. Those of Node 20 are ICU's, which differ from it.
 * @module
 */

/**
 * For the extensions of these encodings, such as the rarer syllables of Korean and the characters of Hong Kong, ICU
 * gives controls and characters for private use. The Encoding Standard never does.
 */
const NEVER_DECODED: Readonly<Record<string, RegExp>> = {
  "euc-kr": /[\x80-\x9f\p{Co}]/u,
  "euc-jp": /[\x80-\x9f]/,
  "big5": /[\x80-\x9f\p{Co}]/u,
  "windows-874": /\p{Co}/u,
};

/** ICU exchanges these three in the code pages that come from IBM. */
const EXCHANGED = "\x1a\x1c\x7f";
const EXCHANGED_BYTES = Uint8Array.of(0x1a, 0x1c, 0x7f);

export class PlatformDecoder {
  /** The Encoding Standard's name for the encoding. */
  readonly encoding: string;
  readonly #decoder: TextDecoder;
  /** What the bytes of {@link EXCHANGED} come out as. */
  readonly #exchanged: string;

  /** It throws for an unknown label. Unless it is `fatal`, bad bytes give U+FFFD. */
  constructor(label: string, fatal: boolean) {
    const encoding = this.encoding = new TextDecoder(label).encoding;
    // The standard reads GBK as GB18030, which extends it.
    this.#decoder = new TextDecoder(encoding === "gbk" ? "gb18030" : encoding, { fatal, ignoreBOM: true });
    this.#exchanged = /^(shift_jis|ibm866)$/.test(encoding) ? this.#decoder.decode(EXCHANGED_BYTES) : EXCHANGED;
  }

  /** It always streams, since otherwise Node 20 reads windows-1252 as ISO-8859-1. */
  decode(bytes: Uint8Array): string {
    const text = this.#decoder.decode(bytes, { stream: true });
    if (this.#exchanged === EXCHANGED) return text;
    return text.replace(new RegExp(`[${EXCHANGED}]`, "g"), (control) => EXCHANGED[this.#exchanged.indexOf(control)]);
  }

  /** Says that no more bytes will come. */
  end(): void {
    this.#decoder.decode();
  }

  /** The index of the first character of a decoded text that stands for bytes which the platform misread, or -1. */
  findMisread(text: string): number {
    return NEVER_DECODED[this.encoding]?.exec(text)?.index ?? -1;
  }
}
