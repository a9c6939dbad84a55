/**
 * Node and string constructors. A nested constructor writes into its parent's content, so nothing is copied.
 * @module
 */
import { checkBytes } from "../../base/budget.ts";
import { locate } from "../../base/error.ts";
import type { QName } from "../../base/qname.ts";
import type { Span } from "../../base/source.ts";
import { later, locateLater } from "../../base/suspension.ts";
import { type Resumable, SUSPENDED } from "../../base/task.ts";
import type { Expr, ExprOf } from "../../expr/expr.ts";
import { staticType } from "../../expr/properties.ts";
import { isEmptyLiteral } from "../../expr/recognize.ts";
import { isXmlId, type TreeBuilder } from "../../tree/builder.ts";
import type { CopyingBuilder } from "../../tree/copying_builder.ts";
import { TreeNode } from "../../tree/node.ts";
import type { Atomic } from "../../values/atomic/atomic.ts";
import { atomicToString } from "../../values/atomic/lexical.ts";
import { atomizeValue } from "../../values/atomize.ts";
import { arrayOf, isItems, type Items, lengthOf, type Value } from "../../values/items.ts";
import { xs } from "../../values/types/atomic_types.ts";
import { ONE } from "../../values/types/sequence_type.ts";
import type { Codes, Forms, Frame, Kinds, ResumableCodes } from "../code.ts";
import type { Compiler } from "../compiler.ts";
import { Content, hasValueInPool } from "../construct/content.ts";
import { leafSender, nodeName } from "../construct/node_rules.ts";
import { attempt } from "../errors.ts";
import { expectingString, Operand } from "../operand.ts";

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
  document: {
    item(expr, compiler) {
      const write = compiler.write(expr.content);
      return (frame) => {
        const content = Content.forDocument(expr.context, frame.evaluation);
        try {
          if (write(frame, content) !== SUSPENDED) return content.finishDocument();
        } catch (error) {
          throw locate(error, expr.at);
        }
        return locateLater(expr.at), later(finishDocument, content);
      };
    },
    write: writeParent,
  },
  leaf: {
    item: compileLeaf,
    write(expr, compiler) {
      const ofString = expr.nodeKind === "text" ? writeText(expr, compiler) : writeAttribute(expr, compiler);
      if (ofString !== undefined) return ofString;
      const send = compileLeafEvent(expr, compiler);
      return (frame, content) =>
        content.isInsideNode ? void send(frame, content) : content.value(buildLeaf(frame, expr, send));
    },
  },
  template: {
    item({ parts }, compiler) {
      // A node gives its string with no atomic value between.
      const operands = parts.map((part) => expectingString(part.kind === "atomize" ? part.operand : part, compiler));
      return (frame) => {
        let text = "";
        for (let i = 0; i < operands.length; i++) {
          const value = operands[i].readString(frame);
          checkBytes((text += typeof value === "string" ? value : joinAtomized(value, parts[i].at)).length);
        }
        return text;
      };
    },
  },
};

function finishDocument(content: Content): TreeNode {
  return content.finishDocument();
}

function joinAtomized(value: Value, at: Span): string {
  if (value instanceof TreeNode) return value.stringValue;
  try {
    return joinAtomics(atomizeValue(value));
  } catch (error) {
    throw locate(error, at);
  }
}

/** If content is one string, the expression whose value {@link joinAtomized} makes that string of. */
function sourceOfString(text: Expr): Expr | undefined {
  const { item, occurs } = staticType(text);
  if (item !== xs.string || occurs !== ONE) return undefined;
  const part = text.kind === "template" && text.parts.length === 1 ? text.parts[0] : text;
  return part.kind === "atomize" ? part.operand : part;
}

/** Writes an attribute whose name is constant and whose value is one string, as in a literal element. */
function writeAttribute(expr: ExprOf<"leaf">, compiler: Compiler): ResumableCodes["write"] | undefined {
  const { nodeKind, name: given, context, at } = expr;
  if (nodeKind !== "attribute" || given?.kind !== "literal") return undefined;
  const name = attempt(() => nodeName(nodeKind, given.value, context), undefined);
  const part = sourceOfString(expr.content);
  if (name === undefined || part === undefined || isXmlId(name)) return undefined;
  const operand = expectingString(part, compiler);
  return (frame, content) => {
    const value = operand.readString(frame);
    try {
      if (!content.isInsideNode) {
        const builder = frame.evaluation.takeBuilder();
        builder.attribute(name, joinAtomized(value, part.at));
        content.item(finishTree(builder, frame, expr));
      } else if (typeof value === "string" || (value instanceof TreeNode && hasValueInPool(value))) {
        content.attribute(name, value);
      } else content.attribute(name, joinAtomized(value, part.at));
    } catch (error) {
      throw locate(error, at);
    }
  };
}

/** Writes a text node whose content is one string, as `xsl:value-of` and literal text are. */
function writeText(expr: ExprOf<"leaf">, compiler: Compiler): ResumableCodes["write"] | undefined {
  const { at } = expr;
  const part = sourceOfString(expr.content);
  if (part === undefined) return undefined;
  const operand = expectingString(part, compiler);
  return (frame, content) => {
    const value = operand.readString(frame);
    try {
      if (!content.isInsideNode) {
        const builder = frame.evaluation.takeBuilder();
        builder.text(joinAtomized(value, part.at));
        content.item(finishTree(builder, frame, expr));
      } else if (typeof value === "string") content.text(value);
      else if (value instanceof TreeNode) content.textOf(value);
      else content.text(joinAtomized(value, part.at));
    } catch (error) {
      throw locate(error, at);
    }
  };
}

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

function writeParent(expr: Parent, compiler: Compiler): ResumableCodes["write"] {
  const { context, at } = expr;
  const element = expr.kind === "element" ? expr : undefined;
  const name = element && compileName("element", element.name, expr, compiler);
  const { namespaces, nested } = element ?? {};
  // Spaces go between the atomic values of one part. Its items are written from here, which saves a closure.
  const parts = [expr.content].flat().map((part) => part.kind === "sequence" ? part.items : [part])
    .map((items) => items.filter((item) => !isEmptyLiteral(item)));
  const codes = parts.flat().map((item) => compiler.write(item));
  const startsPart = parts.flatMap((items) => items.map((_, i) => i === 0));
  const run = (frame: Frame, content: Content, from: number = 0): Resumable<void> => {
    try {
      if (from === 0) {
        if (name === undefined) content.startDocument(context);
        else content.startElement(name.read(frame), namespaces!, context, nested);
      }
      for (let i = from; i < codes.length; i++) {
        if (startsPart[i]) content.separate();
        if (codes[i](frame, content) === SUSPENDED) return locateLater(at), later(run, frame, content, i + 1);
      }
      if (name === undefined) content.endDocument();
      else content.endElement();
    } catch (error) {
      throw locate(error, at);
    }
  };
  return run;
}

/** A constant name is checked once. If it is wrong, that is an error only where it is needed. */
function compileName(
  kind: Parameters<typeof nodeName>[0],
  name: Expr,
  { context }: Parent | ExprOf<"leaf">,
  compiler: Compiler,
): Operand<QName> {
  const constant = name.kind === "literal" ? attempt(() => nodeName(kind, name.value, context), undefined) : undefined;
  if (constant !== undefined) return Operand.constant(constant);
  const code = compiler.value(name);
  return Operand.computed((frame) => nodeName(kind, code(frame), context));
}

type LeafEvent = (frame: Frame, target: Content | TreeBuilder) => boolean;

/** Sends the node, and returns whether there was one. */
function compileLeafEvent(expr: ExprOf<"leaf">, compiler: Compiler): LeafEvent {
  const { nodeKind } = expr;
  const name = expr.name && compileName(nodeKind, expr.name, expr, compiler);
  const content = compiler.value(expr.content);
  const send = leafSender(nodeKind, expr.context.xslt);
  return (frame, target) => {
    try {
      const qname = name?.read(frame);
      const value = content(frame);
      if (nodeKind === "text" && lengthOf(value) === 0) return false;
      send(target, typeof value === "string" ? value : joinAtomics(value), qname!);
      return true;
    } catch (error) {
      throw locate(error, expr.at);
    }
  };
}

function compileLeaf(expr: ExprOf<"leaf">, compiler: Compiler): Codes["item"] {
  const send = compileLeafEvent(expr, compiler);
  return (frame) => buildLeaf(frame, expr, send);
}

function buildLeaf(frame: Frame, expr: ExprOf<"leaf">, send: LeafEvent): ReturnType<Codes["item"]> {
  const builder = frame.evaluation.takeBuilder();
  return send(frame, builder) ? finishTree(builder, frame, expr) : void frame.evaluation.giveBack(builder);
}
