import { type Namespaces, NS, QName } from "../../base/qname.ts";
import { NO_NAMESPACES } from "../../values/receiver.ts";

/** Namespace fix-up for one element. */
export class StartTag {
  /** What the element's own names need, beside what it declares. */
  #needed: Map<string, string> | undefined;

  constructor(readonly outer: Namespaces, readonly declared: Namespaces) {}

  /** Binds the name's prefix, or where that is taken or missing, gives the name another. */
  bind(name: QName, isElement: boolean): QName {
    const { prefix, uri, local } = name;
    if (uri === NS.xml) return prefix === "xml" ? name : new QName(uri, local, "xml");
    if (uri === "" && !isElement) return name;
    if (uri === "" && this.declared.size === 0 && this.outer.size === 0) return name;
    return this.#choosePrefix(name, isElement);
  }

  #choosePrefix(name: QName, isElement: boolean): QName {
    const { prefix, uri, local } = name;
    const isFree = (candidate: string): boolean => {
      const bound = this.#needed?.get(candidate) ?? this.declared.get(candidate);
      return (candidate !== "" || isElement) && (bound === undefined || bound === "" || bound === uri || uri === "");
    };
    let chosen = isFree(prefix)
      ? prefix
      : [...this.declared].find(([each, bound]) => each !== "" && bound === uri)?.[0];
    for (let i = 0; chosen === undefined; i++) if (isFree(`ns${i}`)) chosen = `ns${i}`;
    (this.#needed ??= new Map()).set(chosen, uri);
    return chosen === prefix ? name : new QName(uri, local, chosen);
  }

  /** The prefixes that it declares or that its names need. */
  prefixes(): string[] {
    return [...this.declared.keys(), ...this.#needed?.keys() ?? []];
  }

  /** The prefixes that its names need, and that it neither declares nor inherits. */
  ownPrefixes(withheld: readonly string[] | undefined): string[] | undefined {
    return this.#needed &&
      [...this.#needed.keys()].filter((prefix) =>
        prefix !== "" && !this.declared.has(prefix) && (!this.outer.get(prefix) || withheld?.includes(prefix) === true)
      );
  }

  /** What differs from the parent's scope. That takes in undeclaring the prefixes which the parent withholds. */
  declarations(withheld: Iterable<string> | undefined): Namespaces {
    const { outer, declared } = this;
    if (withheld === undefined && declared.size === 0 && this.#needed === undefined) return NO_NAMESPACES;
    const wanted = new Map<string, string>();
    for (const prefix of withheld ?? []) wanted.set(prefix, "");
    for (const [prefix, uri] of declared) wanted.set(prefix, uri);
    for (const [prefix, uri] of this.#needed ?? []) wanted.set(prefix, uri);
    for (const [prefix, uri] of wanted) {
      if (prefix === "xml" || (outer.get(prefix) ?? "") === uri) wanted.delete(prefix);
    }
    return wanted;
  }
}
