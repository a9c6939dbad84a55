/**
 * Node and string constructors. A nested constructor writes into its parent's content, so nothing is copied.
 * @module
 */
import { checkBytes } from "../../base/budget.ts";
import { locate } from "../../base/error.ts";
import type { QName } from "../../base/qname.ts";
import { later, locateLater } from "../../base/suspension.ts";
import { type Resumable, SUSPENDED } from "../../base/task.ts";
import type { Expr, ExprOf } from "../../expr/expr.ts";
import type { TreeBuilder } from "../../tree/builder.ts";
import type { CopyingBuilder } from "../../tree/copying_builder.ts";
import type { TreeNode } from "../../tree/node.ts";
import type { Atomic } from "../../values/atomic/atomic.ts";
import { atomicToString } from "../../values/atomic/lexical.ts";
import { arrayOf, isItems, type Items, lengthOf, type Value } from "../../values/items.ts";
import type { Codes, Forms, Frame, Kinds, ResumableCodes } from "../code.ts";
import type { Compiler } from "../compiler.ts";
import { Content } from "../construct/content.ts";
import { leafSender, nodeName } from "../construct/node_rules.ts";
import { located } from "../errors.ts";

type Parent = ExprOf<"element" | "document">;

const parentForms: Forms<Parent> = {
  item(expr, compiler) {
    const write = writeParent(expr, compiler);
    return (frame) => {
      const builder = frame.evaluation.takeBuilder();
      if (write(frame, new Content(builder)) === SUSPENDED) return later(finishTree, builder, frame, expr);
      return finishTree(builder, frame, expr);
    };
  },
  write: writeParent,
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

/** The node that a builder was sent, in a table that the evaluation's other nodes share. */
function finishTree(builder: CopyingBuilder, { evaluation }: Frame, { context }: Parent | ExprOf<"leaf">): TreeNode {
  const node = builder.finish(context.baseUri);
  evaluation.giveBack(builder);
  return node;
}

function compileParent(
  expr: Parent,
  compiler: Compiler,
): { start(frame: Frame, content: Content): void; end(content: Content): void; parts: readonly Expr[] } {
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

function writeParent(expr: Parent, compiler: Compiler): ResumableCodes["write"] {
  const { start, end, parts } = compileParent(expr, compiler);
  const codes = parts.map((part) => compiler.write(part));
  const run = (frame: Frame, content: Content, from: number = 0): Resumable<void> => {
    try {
      if (from === 0) start(frame, content);
      for (let i = from; i < codes.length; i++) {
        content.separate();
        if (codes[i](frame, content) === SUSPENDED) return locateLater(expr.at), later(run, frame, content, i + 1);
      }
      end(content);
    } catch (error) {
      throw locate(error, expr.at);
    }
  };
  return run;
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
  const builder = frame.evaluation.takeBuilder();
  return send(frame, builder) ? finishTree(builder, frame, expr) : void frame.evaluation.giveBack(builder);
}
