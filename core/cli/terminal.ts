/**
 * Standard output and standard error. Writing is synchronous, so a slow reader holds the work back, and nothing piles
 * up in memory.
 * @module
 */
import { writeSync } from "node:fs";
import { relative } from "node:path";
import process from "node:process";
import { isatty } from "node:tty";
import { fileURLToPath } from "node:url";
import { XylemError } from "../../mod.ts";
import { withFlags } from "./hints.ts";

export const ExitStatus = { Fine: 0, Failed: 1, Error: 2 } as const;
export type ExitStatus = typeof ExitStatus[keyof typeof ExitStatus];

/** The command cannot do what was asked, for a reason that the message gives in full. */
export class Refusal extends Error {}

/** Whoever read standard output has gone, as `head` does. */
export class ClosedOutput extends Error {}

export const STDIN = 0;
export const STDOUT = 1;
export const STDERR = 2;
const BUFFER_LENGTH = 2 ** 16;
const ERASE_LINE = "\r\x1b[K";
const STYLES = { bold: 1, dim: 2, red: 31, green: 32, yellow: 33, blue: 34, magenta: 35, cyan: 36 };
const encoder = new TextEncoder();
const isTerminal = [STDIN, STDOUT, STDERR].map((descriptor) => isatty(descriptor));
let buffered = "";
let showsProgress = false;
/** The output so far, where it is bound for a file. */
let captured: Uint8Array[] | undefined;

export function onTerminal(descriptor: number): boolean {
  return isTerminal[descriptor];
}

export function hasColour(descriptor: number): boolean {
  return isTerminal[descriptor] && !process.env.NO_COLOR;
}

export function paint(style: keyof typeof STYLES, text: string, descriptor: number = STDOUT): string {
  return hasColour(descriptor) ? `\x1b[${STYLES[style]}m${text}\x1b[0m` : text;
}

type Permission = { readonly name: "env" | "read" | "write"; readonly variable?: string; readonly path?: string };

/** Under Deno, what is not allowed would be asked about, or fail. */
export function isAllowed(permission: Permission): boolean {
  const { Deno } = globalThis as { Deno?: { permissions: { querySync(permission: Permission): { state: string } } } };
  return Deno === undefined || Deno.permissions.querySync(permission).state === "granted";
}

/** The code of an error of the operating system, such as `ENOENT`. */
export function systemCode(error: unknown): string | undefined {
  return error instanceof XylemError ? undefined : (error as { code?: string } | undefined)?.code;
}

/** Sleeps a moment, for a descriptor that another program has made non-blocking. */
export function sleepBriefly(): void {
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 2);
}

function write(descriptor: number, output: string | Uint8Array): void {
  const bytes = typeof output === "string" ? encoder.encode(output) : output;
  for (let written = 0; written < bytes.length;) {
    try {
      written += writeSync(descriptor, bytes, written, bytes.length - written);
    } catch (error) {
      if (systemCode(error) === "EAGAIN") sleepBriefly();
      else if (descriptor === STDERR) return;
      else if (systemCode(error) === "EPIPE") throw new ClosedOutput();
      else throw new Refusal(`Cannot write the output: ${(error as Error).message}`);
    }
  }
}

export function print(output: string | Uint8Array): void {
  if (typeof output === "string") buffered += output;
  if (typeof output !== "string" || buffered.length >= BUFFER_LENGTH) flush();
  if (typeof output !== "string") writeOutput(output);
}

export function flush(): void {
  const text = buffered;
  buffered = "";
  if (text !== "") writeOutput(text);
}

/** From here on, what is printed is added to the array that this returns. */
export function captureOutput(): Uint8Array[] {
  isTerminal[STDOUT] = false;
  return captured = [];
}

function writeOutput(output: string | Uint8Array): void {
  if (captured !== undefined) return void captured.push(typeof output === "string" ? encoder.encode(output) : output);
  if (isTerminal[STDOUT]) clearProgress();
  write(STDOUT, output);
}

/** Shows a line that the next one replaces, on a terminal only. */
export function showProgress(line: string): void {
  if (!isTerminal[STDERR]) return;
  write(STDERR, ERASE_LINE + paint("dim", line, STDERR));
  showsProgress = true;
}

export function clearProgress(): void {
  if (showsProgress) write(STDERR, ERASE_LINE);
  showsProgress = false;
}

/** Writes a line to standard error, after the output that came before it. */
export function tell(line: string): void {
  try {
    flush();
  } catch {
    // The line matters more than output that nobody reads.
  }
  clearProgress();
  write(STDERR, `${line}\n`);
}

export function advise(message: string): void {
  tell(`${paint("yellow", "xylem:", STDERR)} ${message}`);
}

/** Reports a problem that the library has recovered from. */
export function warn({ message }: XylemError): void {
  advise(withPaths(message));
}

/** Reports an error, with the name of the input that it arose from. Only a bug gets a stack trace. */
export function report(error: unknown, input?: string): void {
  const isExpected = error instanceof XylemError || error instanceof Refusal;
  const message = isExpected ? withPaths(error.message) : error instanceof Error ? error.stack : String(error);
  tell(`${paint("red", "xylem:", STDERR)} ${input === undefined ? "" : `${input}: `}${message}`);
}

/** A file as editors and people name it. */
export function pathFor(uri: string): string {
  if (!uri.startsWith("file:")) return uri;
  const path = fileURLToPath(uri);
  const near = relative(".", path);
  return near.startsWith("..") ? path : near;
}

/**
 * A message of the library in the terms of the command line, which has paths and no `resolve`. An expression that was
 * typed has the working directory as its URI, which is no place to look for it.
 */
export function withPaths(message: string): string {
  return withFlags(message).replace(/(?<=: )(FODC0002: )?resolve threw: /, "").replace(
    /\n {2}in (file:\S*?)(:\d+:\d+)$/m,
    (_, uri, place) => uri.endsWith("/") ? "" : `\n  in ${pathFor(uri)}${place}`,
  );
}
