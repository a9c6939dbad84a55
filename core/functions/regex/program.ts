/**
 * From the syntax tree to the instructions of the backtracking matcher.
 * @module
 */
import { LINE_FEED } from "../../base/characters.ts";
import { type CharacterTest, characterTest } from "./character_sets.ts";
import type { Anchor, CharacterSet, ParsedRegex, RegexTerm, Repeat } from "./tree.ts";

/** An instruction that succeeds goes on to the next, unless it names a `target`. */
export type RegexInstruction =
  /** Takes from `min` to `max` characters of a set: as many as it can, then fewer on each return. */
  | { readonly kind: "run"; readonly test: CharacterTest; readonly min: number; readonly max: number }
  /** `fork` goes on, and tries `target` on return. */
  | { readonly kind: "fork" | "jump"; target: number }
  /** `mark` stores the position in a register, and `reset` stores 0. */
  | { readonly kind: "mark" | "reset"; readonly register: number }
  /** `loop` takes a turn or leaves for `target`; `turn` ends one and goes back to it. */
  | { readonly kind: "loop" | "turn"; readonly repeat: Repeat; readonly counter: number; target: number }
  | RegexTerm & { readonly kind: "anchor" | "backReference" };

export interface RegexProgram {
  /** The match succeeds on running off their end. */
  readonly instructions: readonly RegexInstruction[];
  /** Two for each group; then two for each loop: its count of turns, and where the current turn began. */
  readonly registerCount: number;
}

export function anchorHolds(anchor: Anchor, text: string, position: number): boolean {
  if (anchor === "start") return position === 0;
  const atEnd = position === text.length;
  if (anchor === "end") return atEnd;
  const afterLine = position > 0 && text.charCodeAt(position - 1) === LINE_FEED;
  if (anchor === "lineStart") return position === 0 || (afterLine && !atEnd);
  return atEnd ? !afterLine : text.charCodeAt(position) === LINE_FEED;
}

export function compileProgram({ root, parents }: ParsedRegex): RegexProgram {
  const instructions: RegexInstruction[] = [];
  let registerCount = 2 * parents.length;

  function add<Added extends RegexInstruction>(instruction: Added): Added {
    instructions.push(instruction);
    return instruction;
  }

  function addRun(set: CharacterSet, min: number, max: number): void {
    add({ kind: "run", test: characterTest(set), min, max });
  }

  function addChoice(branches: readonly RegexTerm[]): void {
    const exits = branches.slice(0, -1).map((branch) => {
      const fork = add({ kind: "fork", target: Infinity });
      addTerm(branch);
      const exit = add({ kind: "jump", target: Infinity });
      fork.target = instructions.length;
      return exit;
    });
    addTerm(branches.at(-1)!);
    for (const exit of exits) exit.target = instructions.length;
  }

  function addLoop(repeat: Repeat): void {
    const counter = registerCount;
    registerCount += 2;
    add({ kind: "reset", register: counter });
    const head = instructions.length;
    const loop = add({ kind: "loop", repeat, counter, target: Infinity });
    add({ kind: "mark", register: counter + 1 });
    addTerm(repeat.body);
    add({ kind: "turn", repeat, counter, target: head });
    loop.target = instructions.length;
  }

  function addTerm(term: RegexTerm): void {
    switch (term.kind) {
      case "set":
        return addRun(term, 1, 1);
      case "sequence":
        return term.terms.forEach(addTerm);
      case "choice":
        return addChoice(term.terms);
      case "repeat":
        return term.greedy && term.body.kind === "set" ? addRun(term.body, term.min, term.max) : addLoop(term);
      case "group":
        add({ kind: "mark", register: 2 * term.number });
        addTerm(term.body);
        add({ kind: "mark", register: 2 * term.number + 1 });
        return;
      default:
        add(term);
    }
  }

  addTerm({ kind: "group", number: 0, body: root });
  return { instructions, registerCount };
}
