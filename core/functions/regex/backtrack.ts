/**
 * A backtracking matcher that charges the budget as it goes, which RegExp cannot do. It tries the alternatives in
 * RegExp's order, so both find the same match.
 * @module
 */
import { checkBytes, spend } from "../../base/budget.ts";
import { unitsOf } from "../strings/code_points.ts";
import { sameButForCase } from "./case_variants.ts";
import type { CharacterTest } from "./character_sets.ts";
import { anchorHolds, compileProgram, type RegexInstruction } from "./program.ts";
import type { ParsedRegex, Spans } from "./tree.ts";

/** An operation is an instruction run or a character read. */
const OPERATIONS_PER_STEP = 8;
const OPERATIONS_PER_CHARGE = 512;

/**
 * The stack holds frames of three numbers. A choice point is `[instruction, position, least position]`: it is resumed
 * at each position from the one down to the other. An overwritten register is `[~register, former value, 0]`.
 */
const FRAME = 3;
const INITIAL_STACK = new Int32Array(256 * FRAME);

const FAILED = -1;

export class Backtracker {
  readonly #instructions: readonly RegexInstruction[];
  readonly #registers: number[];
  readonly #spanCount: number;
  #stack = INITIAL_STACK;
  #top = 0;
  #position = 0;
  #operations = 0;

  constructor(pattern: ParsedRegex) {
    const { instructions, registerCount } = compileProgram(pattern);
    this.#instructions = instructions;
    this.#registers = new Array(registerCount);
    this.#spanCount = 2 * pattern.parents.length;
  }

  /** The first match that starts at or after `from`. */
  find(text: string, from: number): Spans | undefined {
    // An attempt that fails unwinds the whole stack, which leaves the registers as it found them.
    this.#registers.fill(-1);
    this.#operations = this.#registers.length;
    this.#top = 0;
    try {
      let start = from;
      while (start <= text.length && !this.#matchesAt(text, start)) start += unitsOf(text.codePointAt(start) ?? 0);
      this.#charge();
      return start > text.length ? undefined : this.#registers.slice(0, this.#spanCount);
    } finally {
      this.#stack = INITIAL_STACK;
    }
  }

  #matchesAt(text: string, start: number): boolean {
    this.#position = start;
    for (let index = 0; index < this.#instructions.length;) {
      if (++this.#operations >= OPERATIONS_PER_CHARGE) this.#charge();
      index = this.#execute(index, text);
      if (index === FAILED && (index = this.#backtrack(text)) === FAILED) return false;
    }
    return true;
  }

  /** Gives the index of the instruction to run next. */
  #execute(index: number, text: string): number {
    const instruction = this.#instructions[index];
    const position = this.#position;
    const next = index + 1;
    switch (instruction.kind) {
      case "run": {
        const { test, min, max } = instruction;
        if (!this.#advance(text, test, min)) return FAILED;
        const least = this.#position;
        this.#advance(text, test, max - min);
        if (this.#position > least) this.#push(next, previousPosition(text, this.#position), least);
        return next;
      }
      case "fork":
        this.#push(instruction.target, position, position);
        return next;
      case "jump":
        return instruction.target;
      case "mark":
      case "reset":
        this.#store(instruction.register, instruction.kind === "mark" ? position : 0);
        return next;
      case "loop": {
        const { repeat, counter, target } = instruction;
        if (this.#registers[counter] < repeat.min) return next;
        if (this.#registers[counter] >= repeat.max) return target;
        this.#push(repeat.greedy ? target : next, position, position);
        return repeat.greedy ? next : target;
      }
      case "turn": {
        const { repeat, counter, target } = instruction;
        const turns = this.#registers[counter];
        // An optional turn must take something, or the loop would never end.
        if (turns >= repeat.min && position === this.#registers[counter + 1]) return FAILED;
        this.#store(counter, turns + 1);
        return target;
      }
      case "anchor":
        return anchorHolds(instruction.anchor, text, position) ? next : FAILED;
      case "backReference":
        return this.#repeatGroup(text, instruction.number, instruction.ignoreCase) ? next : FAILED;
    }
  }

  /** Moves over up to `count` characters that pass the test, and says whether there were that many. */
  #advance(text: string, test: CharacterTest, count: number): boolean {
    let position = this.#position;
    let taken = 0;
    for (; taken < count && position < text.length; taken++) {
      const codePoint = text.codePointAt(position)!;
      if (!test(codePoint)) break;
      position += unitsOf(codePoint);
    }
    this.#position = position;
    this.#operations += taken;
    return taken === count;
  }

  /** Moves over a copy of what the group took. A group that took no part counts as empty. */
  #repeatGroup(text: string, group: number, ignoreCase: boolean): boolean {
    for (let offset = this.#registers[2 * group]; offset < this.#registers[2 * group + 1]; this.#operations++) {
      const expected = text.codePointAt(offset)!;
      const found = text.codePointAt(this.#position);
      if (found === undefined || !(ignoreCase ? sameButForCase(expected, found) : expected === found)) return false;
      offset += unitsOf(expected);
      this.#position += unitsOf(found);
    }
    return true;
  }

  /** Returns to the latest choice point, and gives its instruction. */
  #backtrack(text: string): number {
    const stack = this.#stack;
    while (this.#top > 0) {
      const frame = this.#top -= FRAME;
      const head = stack[frame];
      const value = stack[frame + 1];
      if (head < 0) {
        this.#registers[~head] = value;
        continue;
      }
      if (value > stack[frame + 2]) {
        stack[frame + 1] = previousPosition(text, value);
        this.#top += FRAME;
      }
      this.#position = value;
      return head;
    }
    return FAILED;
  }

  #store(register: number, value: number): void {
    this.#push(~register, this.#registers[register], 0);
    this.#registers[register] = value;
  }

  #push(head: number, value: number, least: number): void {
    if (this.#top === this.#stack.length) {
      checkBytes(2 * this.#stack.byteLength);
      const grown = new Int32Array(2 * this.#top);
      grown.set(this.#stack);
      this.#stack = grown;
    }
    this.#stack[this.#top++] = head;
    this.#stack[this.#top++] = value;
    this.#stack[this.#top++] = least;
  }

  #charge(): void {
    spend(Math.ceil(this.#operations / OPERATIONS_PER_STEP));
    this.#operations = 0;
  }
}

function previousPosition(text: string, position: number): number {
  return position - (position < 2 ? 1 : unitsOf(text.codePointAt(position - 2)!));
}
