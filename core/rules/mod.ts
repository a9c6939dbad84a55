/**
 * Checks documents against business rules: the assertions of an XSD 1.1 schema.
 * @module
 */
export type { Checkable, Failure, Report } from "./report.ts";
export type { RulesOptions } from "./rule_files.ts";
export { type Assertions, compileAssertions } from "./xsd/mod.ts";
