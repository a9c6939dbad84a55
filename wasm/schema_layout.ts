/**
 * What the schema's kernel and its driver tell each other. This file is both TypeScript and AssemblyScript.
 * @module
 */

/** The one block that holds all the records. When it is full they are dropped, and made again as they are needed. */
export const ARENA_SIZE = 0x400000;

/** What an element may hold. */
export enum Holds {
  /** Anything, with any attributes, unchecked. */
  Unchecked,
  /** Only the host can say, unless `xsi:type` names another type. */
  Unknown,
  Nothing,
  Value,
  Elements,
  Mixed,
}

/** How the kernel reads a value, beside running its patterns. */
export enum Reading {
  /** It does not. */
  Unknown,
  Text,
  Integer,
  Decimal,
  Base64,
  List,
  Union,
}

/** Flags of a value. White space at its ends does not count; the host must see white space that is not plain spaces. */
export const TRIMS = 1;
export const NORMALIZES = 2;
/** A short text that the host has found valid need not be shown to it again. */
export const REMEMBERS = 4;
/** It holds IDs or references to them, of which the host must be told. */
export const IDENTIFIES = 8;

/** An `xs:all` of up to this many particles is followed as a set of bits. */
export const MOST_BITS = 64;
export const NO_BIT = -1;

/** In place of a pattern's next state: the kernel cannot go on. */
export const NO_STATE = 1;
