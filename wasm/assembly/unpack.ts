// A module of its own, which turns the text that `../build.ts` makes of the kernel back into bytes. In JavaScript this
// loop would run once, in the interpreter, and take milliseconds.

import { FIRST_ESCAPE, FIRST_SYMBOL, SYMBOL_COUNT } from "../packing";

/** Unpacks, in place, the text at the start of the memory. */
export function unpack(length: usize): void {
  for (let from: usize = 0, to: usize = 0; from < length; to++) {
    const code = <i32>load<u8>(from++);
    const isEscape = code < FIRST_SYMBOL;
    const symbol = (isEscape ? <i32>load<u8>(from++) : code) - FIRST_SYMBOL;
    store<u8>(to, isEscape ? (code - FIRST_ESCAPE) * SYMBOL_COUNT + symbol : <i32>load<u8>(symbol));
  }
}
