/**
 * Checks documents against business rules: the assertions of an XSD 1.1 schema, or ISO Schematron.
 *
 * ```ts
 * import assert from "node:assert/strict";
 * import { compileSchematron } from "@xylem/xpath/rules";
 *
 * const rules = compileSchematron(`
 *   <schema xmlns="http://purl.oclc.org/dsdl/schematron" queryBinding="xslt2">
 *     <pattern><rule context="line"><assert test="@quantity > 0">Order at least one.</assert></rule></pattern>
 *   </schema>`);
 * assert.equal(rules.check("<line quantity='0'/>").failures[0].message, "Order at least one.");
 * ```
 * @module
 */
export type { Checkable, Failure, Report } from "../api/checking/report.ts";
export type { RulesOptions } from "../api/checking/rule_files.ts";
export {
  compileSchematron,
  compileSchematronAsync,
  restoreSchematron,
  type RestoreSchematronOptions,
  type Schematron,
  type SchematronOptions,
} from "./schematron/mod.ts";
export type { SchematronFailure, SchematronReport } from "./schematron/report.ts";
export { type Assertions, compileAssertions, compileAssertionsAsync } from "./assertions.ts";
