/**
 * A page that was loaded as XML stays an XML document, whatever is put into it. The scripts of a result in HTML expect
 * an HTML document, so the methods in which the two differ most are given HTML's meaning.
 * @module
 */
import { type HostElement, type HostNode, XHTML } from "./host_dom.ts";
import type { Page } from "./page.ts";

interface Insertable extends HostElement {
  readonly parentElement: Insertable | null;
  readonly content?: Insertable;
  before(node: HostNode): void;
  after(node: HostNode): void;
  prepend(node: HostNode): void;
  append(node: HostNode): void;
  replaceChildren(node: HostNode): void;
}

const INSERTIONS = { beforebegin: "before", afterbegin: "prepend", beforeend: "append", afterend: "after" } as const;

export function imitateHtmlDocument(page: Page): void {
  const { HTMLElement, DOMParser } = page.defaultView as Page["defaultView"] & { HTMLElement: { prototype: object } };
  const html = new DOMParser().parseFromString("", "text/html");
  const parse = (markup: unknown, context: HostElement): HostNode => {
    const holder = html.createElementNS(XHTML, context.localName!) as Insertable;
    Reflect.set(inherited, "innerHTML", markup, holder);
    const fragment = page.createDocumentFragment();
    for (const child of Array.from((holder.content?.childNodes ? holder.content : holder).childNodes)) {
      fragment.appendChild(page.importNode(child, true));
    }
    return fragment;
  };
  const inherited = Object.getPrototypeOf(HTMLElement.prototype);
  const define = (target: object, members: object): void =>
    void Object.defineProperties(target, Object.getOwnPropertyDescriptors(members));
  /** An element of the page as an HTML document would serialize it. */
  const serialized = (element: HostElement, property: string): string =>
    Reflect.get(inherited, property, element.ownerDocument === page ? html.importNode(element, true) : element);
  const upperCased = (element: HostElement, property: string): string => {
    const name: string = Reflect.get(inherited, property, element);
    return element.ownerDocument === page ? name.toUpperCase() : name;
  };

  define(HTMLElement.prototype, {
    get tagName(): string {
      return upperCased(this as unknown as HostElement, "tagName");
    },
    get nodeName(): string {
      return upperCased(this as unknown as HostElement, "nodeName");
    },
    get innerHTML(): string {
      return serialized(this as unknown as HostElement, "innerHTML");
    },
    set innerHTML(markup: string) {
      const element = this as unknown as Insertable;
      if (element.ownerDocument !== page) Reflect.set(inherited, "innerHTML", markup, element);
      else (element.localName === "template" ? element.content! : element).replaceChildren(parse(markup, element));
    },
    get outerHTML(): string {
      return serialized(this as unknown as HostElement, "outerHTML");
    },
    set outerHTML(markup: string) {
      const element = this as unknown as Insertable;
      if (element.ownerDocument !== page || !element.parentElement) {
        Reflect.set(inherited, "outerHTML", markup, element);
      } else element.replaceWith(parse(markup, element.parentElement));
    },
    insertAdjacentHTML(this: Insertable, position: string, markup: string): void {
      const insertion = INSERTIONS[position.toLowerCase() as keyof typeof INSERTIONS];
      const context = insertion === "before" || insertion === "after" ? this.parentElement : this;
      if (this.ownerDocument === page && insertion && context) this[insertion](parse(markup, context));
      else inherited.insertAdjacentHTML.call(this, position, markup);
    },
  });

  // One script may write an element in pieces, so all that it has written is parsed again each time.
  const written = new WeakMap<HostElement, { markup: string; nodes: HostNode[] }>();
  const write = (...texts: string[]): void => {
    const script = page.currentScript as Insertable | null;
    if (!script?.parentElement) return console.warn("document.write() works only while a script of the page runs");
    const earlier = written.get(script);
    for (const node of earlier?.nodes ?? []) (node as HostNode & { remove(): void }).remove();
    const markup = (earlier?.markup ?? "") + texts.join("");
    const fragment = parse(markup, script.parentElement);
    written.set(script, { markup, nodes: Array.from(fragment.childNodes) });
    script.after(fragment);
  };
  const { getElementsByTagName } = page as Page & { getElementsByTagName(name: string): unknown };
  define(page, {
    createElement: (name: string) => page.createElementNS(XHTML, String(name).toLowerCase()),
    getElementsByTagName: (name: string) =>
      getElementsByTagName.call(page, /^[A-Z\d]+$/.test(name) ? name.toLowerCase() : name),
    write,
    writeln: (...texts: string[]) => write(...texts, "\n"),
  });
}
