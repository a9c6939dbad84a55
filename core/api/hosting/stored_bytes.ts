import { misuse } from "../misuse.ts";

/** What the host gave one of the functions that restore, checked. */
export function storedBytes(given: Uint8Array | ArrayBuffer): Uint8Array {
  if (given instanceof ArrayBuffer) return new Uint8Array(given);
  return given instanceof Uint8Array ? given : misuse("The snapshot to restore", "a Uint8Array", given);
}
