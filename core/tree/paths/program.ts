/**
 * Path programs: what the planner asks of the kernel, and its encoding as integers (see `wasm/opcodes.ts`).
 * @module
 */
import { KIND_MASK, type ValueClass } from "../../../wasm/layout.ts";
import {
  LIST_ENTRIES,
  Move,
  Op,
  PROGRAM_FIRST_TEST,
  PROGRAM_PATH,
  TEST_NEXT,
  UNLIMITED,
} from "../../../wasm/opcodes.ts";
import type { NodeTest } from "../../values/types/sequence_type.ts";
import { AXES, type Axis } from "../axes.ts";
import { doubles, encode, words } from "../kernel/kernel.ts";
import { ROW_KINDS } from "../kinds.ts";

/** The predicates of a step: those that ignore position, the rest, and how far along the axis the rest can reach. */
export interface Predicates {
  readonly filter?: Term;
  readonly positional?: readonly Term[];
  readonly reach?: number;
}

export type Step =
  | { readonly move: Exclude<Axis, "namespace">; readonly test: NodeTest } & Predicates
  | { readonly move: "whole" } & Predicates
  | { readonly move: "root" }
  | { readonly move: "union"; readonly paths: readonly Path[] };

export type Path = readonly Step[];

/** Strings or doubles for the kernel to compare with. For typed nodes, the doubles stand for values of some class. */
export type ValueList =
  & (readonly string[] | readonly number[])
  & { readonly valueClass?: ValueClass; readonly timezone?: number };

/** An expression in a predicate. `Op` says which fields each has. */
export interface Term {
  readonly op: Op;
  readonly path?: Path;
  readonly operands?: readonly Term[];
  /** The relation of a comparison, or whether arithmetic is on integers. */
  readonly detail?: number;
  /** For `Op.Values`: the constants, or else the number of the parameter. */
  readonly values?: ValueList;
  readonly parameter?: number;
}

/**
 * What a parameter must be at run time for the program to apply. Untyped values are castable numbers, and a truth is
 * a boolean, which the kernel takes as 1 or 0. "Strings or numbers" are for a general comparison with nodes, and
 * "typed values" for any comparison with nodes that may have types.
 */
export type ParameterKind =
  | "strings"
  | "numbers"
  | "strings or numbers"
  | "exact numbers"
  | "castable numbers"
  | "typed values"
  | "truth";

/** A path for the kernel, and where it lies in the kernel's memory while it is loaded. */
export class PathProgram {
  address = 0;
  /** Which filling of the program area `address` belongs to. */
  generation = -1;
  /** The table that it is linked to, and how many bytes of names that had. */
  linkedTable = 0;
  linkedNames = 0;
  /** What its steps remember holds for one epoch, which ends with the link, the parameters or the evaluation. */
  epoch = 0;
  evaluation = 0;
  /** The fields that refer to parameters: pairs of an offset and a parameter's number. */
  parameterFields: number[] = [];
  #size: number | undefined;

  constructor(readonly path: Path, readonly parameters: readonly ParameterKind[] = []) {}

  /** Whether a predicate counts over the nodes from all origins together. */
  get countsOverWhole(): boolean {
    return countsOverWhole(this.path);
  }

  /** No encoding of the program is longer. */
  get size(): number {
    return this.#size ??= 16 + sizeOfPath(this.path);
  }

  /** Writes the program into the kernel's memory, and returns the address after it. */
  load(address: number): number {
    const writer = new ProgramWriter(address, address);
    writer.record(0, 0);
    words[(address + PROGRAM_PATH) >> 2] = writer.path(this.path);
    this.address = address;
    this.linkedTable = 0;
    this.parameterFields = writer.parameterFields;
    return writer.next;
  }
}

export function countsOverWhole(path: Path): boolean {
  return path.some((step) =>
    step.move === "union" ? step.paths.some(countsOverWhole) : step.move === "whole" && step.positional!.length > 0
  );
}

/** Bounds on the bytes of a step with its test, and of a term with its place in a list. */
const STEP_SIZE = 112;
const TERM_SIZE = 32;

function sizeOfPath(path: Path): number {
  let size = 0;
  for (const step of path) {
    size += STEP_SIZE;
    if (step.move === "union") { for (const branch of step.paths) size += 4 + sizeOfPath(branch); }
    else if (step.move !== "root") {
      if (step.move !== "whole") size += sizeOfString(step.test.local ?? "") + sizeOfString(step.test.uri ?? "");
      if (step.filter !== undefined) size += sizeOfTerm(step.filter);
      for (const term of step.positional ?? []) size += sizeOfTerm(term);
    }
  }
  return size;
}

function sizeOfTerm({ path = [], operands = [], values }: Term): number {
  let size = TERM_SIZE + sizeOfPath(path) + (values === undefined ? 0 : sizeOfList(values));
  for (const operand of operands) size += sizeOfTerm(operand);
  return size;
}

export function sizeOfList(values: ValueList): number {
  let size = LIST_ENTRIES + 16;
  for (const value of values) size += typeof value === "number" ? 8 : 20 + sizeOfString(value);
  return size;
}

function sizeOfString(text: string): number {
  return 8 + 3 * text.length;
}

/** Writes records into room that was reserved for them. Each method returns the record's offset in the program. */
export class ProgramWriter {
  readonly parameterFields: number[] = [];

  constructor(readonly program: number, public next: number) {}

  record(...fields: number[]): number {
    return this.#fields(fields);
  }

  path(path: Path): number {
    let next = 0;
    for (let i = path.length - 1; i >= 0; i--) next = this.#step(path[i], next);
    return next;
  }

  list(values: ValueList): number {
    // From this length on, a list of strings gets a hash table.
    const WORTH_HASHING = 8;
    if (typeof values[0] === "number") {
      this.next = (this.next + 7) & ~7;
      const list = this.record(values.valueClass ?? 1, values.length, values.timezone ?? 0, 0);
      for (let i = 0; i < values.length; i++, this.next += 8) doubles[this.next >> 3] = values[i] as number;
      return list;
    }
    const buckets = values.length < WORTH_HASHING ? 0 : 2 << (32 - Math.clz32(values.length - 1));
    const list = this.record(0, values.length, buckets, 0);
    const entries = this.next >> 2;
    this.next += 4 * (values.length + buckets);
    for (let i = 0; i < values.length; i++) words[entries + i] = this.#string(values[i] as string);
    return list;
  }

  #fields(fields: readonly number[]): number {
    const offset = this.next - this.program;
    for (let i = 0; i < fields.length; i++, this.next += 4) words[this.next >> 2] = fields[i];
    return offset;
  }

  #step(step: Step, next: number): number {
    if (step.move === "root") return this.record(Move.Root, 0, next);
    if (step.move === "union") {
      const branches = step.paths.map((path) => this.path(path));
      return this.record(Move.Union, this.#fields([branches.length, ...branches]), next);
    }
    const filter = step.filter === undefined ? 0 : this.#term(step.filter);
    const terms = step.positional?.map((term) => this.#term(term)) ?? [];
    const predicates = terms.length === 0 ? 0 : this.#fields([terms.length, ...terms]);
    const reach = Math.min(step.reach ?? UNLIMITED, UNLIMITED);
    if (step.move === "whole") return this.record(Move.Whole, 0, next, filter, predicates, reach);
    const test = this.#test(step.test);
    return this.record(AXES.indexOf(step.move), test, next, filter, predicates, reach, 0, 0, 0, 0, 0, 0, 0, 0);
  }

  #test({ nodeKind, local, uri, isLocalXmlOnly }: NodeTest): number {
    const first = (this.program + PROGRAM_FIRST_TEST) >> 2;
    const [mask, kind] = nodeKind === undefined ? [0, 0] : [KIND_MASK, ROW_KINDS[nodeKind]];
    const localString = local === undefined ? 0 : this.#string(local);
    const uriString = uri === undefined ? 0 : this.#string(uri);
    const test = this.record(0, 0, 0, 0, mask, kind, localString, uriString, 0, isLocalXmlOnly ? 1 : 0);
    words[(this.program + test + TEST_NEXT) >> 2] = words[first];
    return words[first] = test;
  }

  #term({ op, path, operands = [], detail = 0, values, parameter }: Term): number {
    if (path !== undefined) {
      return this.record(
        op,
        this.path(path),
        ...operands.map((operand) => this.#term(operand)),
        detail,
      );
    }
    if (op !== Op.Values) return this.#fields([op, ...operands.map((operand) => this.#term(operand)), detail]);
    const term = this.record(op, values === undefined ? 0 : this.list(values));
    if (parameter !== undefined) this.parameterFields.push(term + 4, parameter);
    return term;
  }

  #string(text: string): number {
    const string = this.next;
    const length = words[string >> 2] = encode(text, string + 4);
    this.next = (string + 4 + length + 3) & ~3;
    return string - this.program;
  }
}
