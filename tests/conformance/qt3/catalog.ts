/**
 * Catalogs in the format of the QT3 suite. They are read with slimdom, so that a fault in the engine cannot change
 * what is asked of it.
 * @module
 */
import { type Element, parseXmlDocument } from "slimdom";

function readText(file: URL, encoding?: string): string {
  const bytes = Deno.readFileSync(file);
  const declared = /^<\?xml[^>]*encoding=["']([^"']+)/.exec(new TextDecoder().decode(bytes.subarray(0, 100)));
  return new TextDecoder(encoding ?? declared?.[1]).decode(bytes);
}

/** An element of a catalog, with the file that its references are relative to. */
export class Entry {
  constructor(readonly element: Element, readonly base: URL) {}

  static read(file: URL): Entry {
    return new Entry(parseXmlDocument(readText(file)).documentElement!, file);
  }

  get kind(): string {
    return this.element.localName;
  }

  /** The file that the `file` attribute names. */
  get file(): URL | undefined {
    const path = this.attribute("file");
    return path === undefined ? undefined : new URL(path, this.base);
  }

  /** The content of that file, or else of the element. */
  get text(): string {
    const { file } = this;
    return file === undefined ? this.element.textContent! : readText(file, this.attribute("encoding"));
  }

  attribute(name: string): string | undefined {
    return this.element.getAttribute(name) ?? undefined;
  }

  /** Whether a boolean attribute is true. */
  flag(name: string, byDefault: boolean = false): boolean {
    return /^(true|1|yes)$/.test(this.attribute(name) ?? String(byDefault));
  }

  children(kind?: string): Entry[] {
    const elements = this.element.children.filter((child) => kind === undefined || child.localName === kind);
    return elements.map((child) => new Entry(child, this.base));
  }

  descendants(): Entry[] {
    return this.children().flatMap((child) => [child, ...child.descendants()]);
  }

  /** The prefixes in scope. */
  namespaces(): Record<string, string> {
    const declared = this.element.attributes.filter(({ prefix }) => prefix === "xmlns");
    const { parentElement } = this.element;
    return {
      ...parentElement && new Entry(parentElement, this.base).namespaces(),
      ...Object.fromEntries(declared.map(({ localName, value }) => [localName, value])),
    };
  }

  /** A lexical QName in the form that the engine takes names in. */
  expand(name: string): string {
    const [prefix, local] = name.split(":");
    return local === undefined || name.startsWith("Q{")
      ? name
      : `Q{${this.element.lookupNamespaceURI(prefix)}}${local}`;
  }
}
