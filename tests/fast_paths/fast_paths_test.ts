/**
 * Each fast path against a model, on seeded input. The files run as one, because warming the engine up for each would
 * cost half as much again. Name one of them to run it alone. `RUNS=10` tries ten times the seeds.
 * @module
 */
import "./indexes.ts";
import "./markup.ts";
import "./operands.ts";
import "./paths.ts";
import "./schematron.ts";
import "./sequences.ts";
import "./stylesheets.ts";
import "./template_rules.ts";
import "./templates.ts";
import "./text.ts";
import "./typed.ts";
import "./values.ts";
