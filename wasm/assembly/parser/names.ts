// Qualified names, and the scopes of their prefixes (Namespaces in XML 1.0).

import { ParseError } from "../../parse_status";
import { byteAt, COLON, lanesIn, skipNcName, SPACE } from "./characters";
import { push, Reader, reader, refuse } from "./state";
import { intern, internAscii, Symbol } from "./symbols";

/** An entry of the stack of scopes: an open element, or beneath it, a prefix that the element binds. */
@unmanaged
export class Scope {
  symbol: Symbol;
  isBinding: bool;
  /** What to restore: the row of the element's parent, or the prefix's namespace. */
  outer: usize;
}

/** With white space, these end a name in a tag: `<`, `=`, `>` and `/`. */
const NAME_ENDS = memory.data<u8>([0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0x3c, 0x3d, 0x3e, 0x2f]);

export function internReservedNames(): void {
  const empty = internAscii("");
  reader.empty = empty;
  // The empty prefix stands for no namespace, and undeclaring has the table's first name.
  empty.prefix = empty.value = empty.namespace = empty;
  empty.local = empty;
  reader.xml = internAscii("xml");
  reader.xmlns = internAscii("xmlns");
  reader.xmlId = internAscii("xml:id");
  reader.xmlNamespace = internAscii("http://www.w3.org/XML/1998/namespace");
  reader.xmlnsNamespace = internAscii("http://www.w3.org/2000/xmlns/");
  reader.xml.value = reader.xmlNamespace;
}

/** Where the name of an element or attribute ends. Reading on from here need not wait for the name's look-up. */
@inline
export function findNameEnd(start: usize): usize {
  let at = start;
  let ends: i32;
  for (; ; at += 16) {
    const bytes = v128.load(at);
    ends = i8x16.bitmask(v128.or(lanesIn(bytes, v128.load(NAME_ENDS)), i8x16.le_u(bytes, i8x16.splat(<i8>SPACE))));
    if (ends != 0) break;
  }
  return at + ctz(ends);
}


@inline
export function nameAt(start: usize, end: usize): Symbol {
  if (end == start) refuse(ParseError.ExpectedName, start);
  const name = intern(start, <u32>(end - start));
  if (!name.prefix) splitName(name, start);
  return name;
}

/** Checks that a symbol, which is spelled at `start`, is a qualified name, and finds its parts. */
export function splitName(name: Symbol, start: usize): void {
  const end = start + name.length;
  const colon = skipNcName(start);
  if (colon == end) {
    asNcName(name);
    return;
  }
  if (colon == start) refuse(ParseError.ExpectedName, start);
  if (byteAt(colon) != COLON || colon + 1 == end) refuse(ParseError.BadNameCharacter, colon);
  const localEnd = skipNcName(colon + 1);
  if (localEnd != end) refuse(ParseError.BadNameCharacter, localEnd);
  name.prefix = intern(start, <u32>(colon - start));
  name.local = intern(colon + 1, <u32>(end - colon - 1));
}

/** Lets a symbol that is known to be an NCName serve as a name. */
@inline
export function asNcName(symbol: Symbol): Symbol {
  symbol.prefix = reader.empty;
  symbol.local = symbol;
  return symbol;
}

/** The namespace that a name's prefix has now. */
@inline
export function namespaceOf(name: Symbol, at: usize): Symbol {
  const prefix = changetype<Symbol>(name.prefix);
  const isUndeclared = reader.isXml11 && prefix.value == reader.empty && prefix != reader.empty;
  if (!prefix.value || isUndeclared) refuse(ParseError.UnboundPrefix, at, prefix);
  return changetype<Symbol>(prefix.value);
}


@inline
export function pushScope(symbol: Symbol, isBinding: bool, outer: usize): void {
  const scope = changetype<Scope>(push(offsetof<Reader>("scopes"), offsetof<Scope>()));
  scope.symbol = symbol;
  scope.isBinding = isBinding;
  scope.outer = outer;
}


@inline
export function topScope(): Scope {
  return changetype<Scope>(reader.scopes + reader.scopesLength - offsetof<Scope>());
}

/** Binds a prefix for the element being opened, and returns whether that changes anything. */
export function bind(prefix: Symbol, namespace: Symbol, at: usize): bool {
  if (
    prefix == reader.xmlns ||
    namespace == reader.xmlnsNamespace ||
    (prefix == reader.xml) != (namespace == reader.xmlNamespace)
  ) {
    refuse(ParseError.ReservedNamespace, at, namespace);
  }
  if (namespace == reader.empty && prefix != reader.empty) {
    if (!reader.isXml11) refuse(ParseError.EmptyNamespace, at, prefix);
    if (!prefix.value) return false;
  }
  if (prefix.value == namespace) return false;
  pushScope(prefix, true, changetype<usize>(prefix.value));
  prefix.value = namespace;
  return true;
}

/** Takes the innermost element, and its bindings, off the stack. The document's own entry is always beneath them. */
@inline
export function popScope(): void {
  reader.parent = <i32>topScope().outer;
  reader.scopesLength -= offsetof<Scope>();
  while (topScope().isBinding) {
    topScope().symbol.value = changetype<Symbol>(topScope().outer);
    reader.scopesLength -= offsetof<Scope>();
  }
}
