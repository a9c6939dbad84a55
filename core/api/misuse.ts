/**
 * The errors for a JavaScript argument or option of the wrong type.
 * @module
 */
import { fail } from "../base/error.ts";

/** Throws for an argument or option of the API that is not what it must be. */
export function misuse(subject: string, expected: string, given: unknown, hint?: string): never {
  return fail("XYLM0001", `${subject} must be ${expected}, but is ${describeJs(given)}`, { hint });
}

/** What a parser was given to read. An `ArrayBuffer` counts as its bytes. */
export function textOrBytes(subject: string, given: unknown): string | Uint8Array {
  if (typeof given === "string" || given instanceof Uint8Array) return given;
  return given instanceof ArrayBuffer ? new Uint8Array(given) : misuse(subject, "a string or a Uint8Array", given);
}

export function describeJs(value: unknown): string {
  if (typeof value === "string") return JSON.stringify(value.slice(0, 60));
  if (typeof value === "function") return "a function";
  if (typeof value !== "object" || value === null) return String(value);
  return `an object of the class ${Object.getPrototypeOf(value)?.constructor?.name ?? "Object"}`;
}
