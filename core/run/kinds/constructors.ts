/**
 * Node and string constructors. A nested constructor writes into its parent's content, so nothing is copied.
 * @module
 */
import { checkBytes, once } from "../../base/budget.ts";
import { locate } from "../../base/error.ts";
import type { QName } from "../../base/qname.ts";
import type { Expr, ExprOf } from "../../expr/expr.ts";
import type { TreeBuilder } from "../../tree/builder.ts";
import type { Atomic } from "../../values/atomic/atomic.ts";
import { atomicToString } from "../../values/atomic/lexical.ts";
import { arrayOf, isItems, type Items, lengthOf, type Value } from "../../values/items.ts";
import type { Codes, Forms, Frame, Kinds } from "../code.ts";
import type { Compiler } from "../compiler.ts";
import { Content } from "../construct/content.ts";
import { leafSender, nodeName } from "../construct/node_rules.ts";
import { located } from "../errors.ts";

type Parent = ExprOf<"element" | "document">;

const parentForms: Forms<Parent> = {
  item(expr, compiler) {
    const write = writeParent(expr, compiler);
    return (frame) => build(frame, expr, (builder) => write(frame, new Content(builder)));
  },
  write: writeParent,
  pull(expr, compiler) {
    const { start, end, parts } = compileParent(expr, compiler);
    const codes = parts.map((part) => compiler.pull(part));
    return function* (frame, content) {
      try {
        start(frame, content);
        for (const code of codes) {
          yield* code(frame, content);
          content.separate();
        }
        end(content);
      } catch (error) {
        throw locate(error, expr.at);
      }
      if (content.sink.isFull) yield;
    };
  },
};

export const constructorKinds: Kinds<"element" | "document" | "leaf" | "template"> = {
  element: parentForms,
  document: parentForms,
  leaf: {
    item: compileLeaf,
    write(expr, compiler) {
      const send = compileLeafEvent(expr, compiler);
      return (frame, content) =>
        content.isInsideNode ? void send(frame, content) : content.value(buildLeaf(frame, expr, send));
    },
    pull(expr, compiler) {
      const write = compiler.write(expr);
      return (frame, content) => (write(frame, content), content.pause());
    },
  },
  template: {
    item({ parts }, compiler) {
      const codes = parts.map((part) => compiler.value(part));
      return (frame) => {
        let text = "";
        for (let i = 0; i < codes.length; i++) checkBytes((text += joinAtomics(codes[i](frame))).length);
        return text;
      };
    },
  },
};

/** The strings of atomic values, with spaces between. */
export function joinAtomics(value: Value): string {
  if (!isItems(value)) return value === undefined ? "" : atomicToString(value as Atomic);
  const strings = arrayOf(value as Items<Atomic>).map(atomicToString);
  checkBytes(strings.reduce((size, text) => size + text.length + 1, 0));
  return strings.join(" ");
}

/** The node that `write` sends, in a table that the evaluation's other nodes share. */
function build(
  { evaluation }: Frame,
  { context }: Parent | ExprOf<"leaf">,
  write: (builder: TreeBuilder) => unknown,
): ReturnType<Codes["item"]> {
  const builder = evaluation.takeBuilder();
  const node = write(builder) === false ? undefined : builder.finish(context.baseUri);
  evaluation.giveBack(builder);
  // A replay keeps the node that was made the first time.
  return once(context, () => node);
}

function compileParent(
  expr: Parent,
  compiler: Compiler,
): { start: Codes["write"]; end(content: Content): void; parts: readonly Expr[] } {
  const { context } = expr;
  if (expr.kind === "document") {
    return {
      start: (_frame, content) => content.startDocument(context),
      end: (content) => content.endDocument(),
      parts: [expr.content],
    };
  }
  const name = compileName("element", expr.name, expr, compiler);
  return {
    start: (frame, content) => content.startElement(name(frame), expr.namespaces, context, expr.nested),
    end: (content) => content.endElement(),
    parts: expr.content,
  };
}

function writeParent(expr: Parent, compiler: Compiler): Codes["write"] {
  const { start, end, parts } = compileParent(expr, compiler);
  const codes = parts.map((part) => compiler.write(part));
  return (frame, content) => {
    try {
      start(frame, content);
      for (let i = 0; i < codes.length; i++) {
        codes[i](frame, content);
        content.separate();
      }
      end(content);
    } catch (error) {
      throw locate(error, expr.at);
    }
  };
}

/** A constant name is checked once, when it is first needed. */
function compileName(
  kind: Parameters<typeof nodeName>[0],
  name: Expr,
  { context }: Parent | ExprOf<"leaf">,
  compiler: Compiler,
): (frame: Frame) => QName {
  const code = compiler.value(name);
  let constant: QName | undefined;
  if (name.kind === "literal") return (frame) => constant ??= nodeName(kind, code(frame), context);
  return (frame) => nodeName(kind, code(frame), context);
}

type LeafEvent = (frame: Frame, target: Content | TreeBuilder) => boolean;

/** Sends the node, and returns whether there was one. */
function compileLeafEvent(expr: ExprOf<"leaf">, compiler: Compiler): LeafEvent {
  const { nodeKind } = expr;
  const name = expr.name && compileName(nodeKind, expr.name, expr, compiler);
  const [content, send] = [compiler.value(expr.content), leafSender(nodeKind, expr.context.xslt)];
  return located(expr.at, (frame, target: Content | TreeBuilder) => {
    const [qname, value] = [name?.(frame), content(frame)];
    if (nodeKind === "text" && lengthOf(value) === 0) return false;
    send(target, joinAtomics(value), qname!);
    return true;
  });
}

function compileLeaf(expr: ExprOf<"leaf">, compiler: Compiler): Codes["item"] {
  const send = compileLeafEvent(expr, compiler);
  return (frame) => buildLeaf(frame, expr, send);
}

function buildLeaf(frame: Frame, expr: ExprOf<"leaf">, send: LeafEvent): ReturnType<Codes["item"]> {
  return build(frame, expr, (builder) => send(frame, builder));
}
