/**
 * A path program in XPath's notation, for `explain()`. `$1`, `$2` and so on are its parameters.
 * @module
 */
import { EQUAL, GREATER, LESS, Op, UNORDERED } from "../../../wasm/opcodes.ts";
import { formatItemType, formatNameTest, type NodeTest } from "../../values/types/sequence_type.ts";
import type { Axis } from "../axes.ts";
import type { Path, Step, Term } from "./program.ts";

const SYMBOLS: Readonly<Record<number, string>> = {
  [Op.And]: "and",
  [Op.Or]: "or",
  [Op.Add]: "+",
  [Op.Subtract]: "-",
  [Op.Multiply]: "*",
  [Op.Divide]: "div",
  [Op.Modulo]: "mod",
};
const RELATIONS: Readonly<Record<number, string>> = {
  [EQUAL]: "=",
  [LESS]: "<",
  [GREATER]: ">",
  [LESS | EQUAL]: "<=",
  [GREATER | EQUAL]: ">=",
  [LESS | GREATER | UNORDERED]: "!=",
};

/** The other operations are shown as calls, except those that only pass on their operand. */
const FUNCTIONS: Readonly<Record<number, string>> = {
  [Op.Not]: "not",
  [Op.Contains]: "contains",
  [Op.StartsWith]: "starts-with",
  [Op.EndsWith]: "ends-with",
  [Op.NotBlank]: "not-blank",
  [Op.OfNode]: "of-node",
  [Op.String]: "string",
  [Op.LocalName]: "local-name",
  [Op.Name]: "name",
  [Op.NormalizeSpace]: "normalize-space",
  [Op.UpperCase]: "upper-case",
  [Op.LowerCase]: "lower-case",
  [Op.Position]: "position",
  [Op.Last]: "last",
  [Op.Count]: "count",
  [Op.Sum]: "sum",
  [Op.Double]: "double",
  [Op.RequiredDouble]: "required-double",
  [Op.Boolean]: "boolean",
  [Op.Number]: "number",
  [Op.StringLength]: "string-length",
};

export function formatStep(axis: Axis, test: NodeTest): string {
  const byName = test.nodeKind === (axis === "attribute" ? axis : "element") && test.annotation === undefined;
  return `${axis}::${byName ? formatNameTest(test) : formatItemType(test)}`;
}

export function formatPath(path: Path): string {
  return path.reduce((before, step) => {
    if (step.move === "whole") return `(${before || "."})${formatPredicates(step)}`;
    return `${before}${before === "" ? "" : "/"}${formatMove(step)}`;
  }, "") || ".";
}

function formatMove(step: Exclude<Step, { move: "whole" }>): string {
  if (step.move === "root") return "root()";
  if (step.move === "union") return `(${step.paths.map(formatPath).join(" | ")})`;
  return formatStep(step.move, step.test) + formatPredicates(step);
}

function formatPredicates({ filter, positional = [] }: { filter?: Term; positional?: readonly Term[] }): string {
  return (filter === undefined ? positional : [filter, ...positional]).map((term) => `[${formatTerm(term)}]`).join("");
}

function formatTerm({ op, path, operands = [], detail = 0, values, parameter = 0 }: Term): string {
  if (op === Op.Values) {
    const listed = values?.map((value) => typeof value === "string" ? JSON.stringify(value) : value).join(", ");
    return values === undefined ? `$${parameter + 1}` : values.length === 1 ? listed! : `(${listed})`;
  }
  const symbol = op === Op.Compare ? RELATIONS[detail] : SYMBOLS[op];
  if (symbol !== undefined) {
    return operands.map((each) => each.op in SYMBOLS ? `(${formatTerm(each)})` : formatTerm(each)).join(` ${symbol} `);
  }
  const inside = path === undefined ? operands.map(formatTerm).join(", ") : formatPath(path);
  return op in FUNCTIONS ? `${FUNCTIONS[op]}(${inside})` : inside;
}
