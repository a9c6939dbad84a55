/**
 * How the kernel is written as text, in both TypeScript and AssemblyScript.
 *
 * Each of the commonest bytes is one printable character, a symbol, and any other byte is an escape and a symbol. So
 * gzip does nearly as well as on the bytes themselves, which neither base64 nor hexadecimal lets it do. The text begins
 * with the bytes that the symbols stand for, each of them escaped.
 * @module
 */

/** The escapes are `#`, `$` and `%`. After the nth of them, the mth symbol is the byte `n * SYMBOL_COUNT + m`. */
export const FIRST_ESCAPE = 35;
/** The symbols are `&` to `~`. */
export const FIRST_SYMBOL = 38;
export const SYMBOL_COUNT = 89;
