/**
 * The lexical forms and the order of `xs:hexBinary` and `xs:base64Binary`.
 * @module
 */
import { checkBytes, spend } from "../../base/budget.ts";

/** The bits that padding leaves over must be zero, which limits the character before it. */
const BASE64 = /^[A-Za-z\d+/]*(?:[AEIMQUYcgkosw048]=|[AQgw]==)?$/;

export function parseHex(text: string): Uint8Array | undefined {
  if (text.length % 2 !== 0 || /[^\dA-Fa-f]/.test(text)) return undefined;
  return new Uint8Array(text.length / 2).map((_, i) => parseInt(text.slice(2 * i, 2 * i + 2), 16));
}

export function parseBase64(text: string): Uint8Array | undefined {
  const compact = text.replace(/[ \t\n\r]+/g, "");
  if (compact.length % 4 !== 0 || !BASE64.test(compact)) return undefined;
  const decoded = atob(compact);
  return new Uint8Array(decoded.length).map((_, i) => decoded.charCodeAt(i));
}

export function hexToString(bytes: Uint8Array): string {
  checkBytes(bytes.length * 2);
  const digitAt = (i: number): number => i % 2 === 0 ? bytes[i >> 1] >> 4 : bytes[i >> 1] & 15;
  return latin1(new Uint8Array(bytes.length * 2).map((_, i) => "0123456789ABCDEF".charCodeAt(digitAt(i))));
}

export function base64ToString(bytes: Uint8Array): string {
  checkBytes(Math.ceil(bytes.length / 3) * 4);
  return btoa(latin1(bytes));
}

export function compareBytes(a: Uint8Array, b: Uint8Array): number {
  const shared = Math.min(a.length, b.length);
  spend(shared >> 4);
  for (let i = 0; i < shared; i++) if (a[i] !== b[i]) return a[i] - b[i];
  return a.length - b.length;
}

function latin1(bytes: Uint8Array): string {
  // Few enough to be the arguments of one call.
  const CHUNK = 4096;
  spend(bytes.length >> 4);
  let text = "";
  for (let i = 0; i < bytes.length; i += CHUNK) text += String.fromCharCode(...bytes.subarray(i, i + CHUNK));
  return text;
}
