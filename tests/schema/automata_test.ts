/** Content models, their ambiguity and their restriction, against a model that unrolls every count. */
import assert from "node:assert/strict";
import * as fc from "fast-check";
import { compileSchema } from "../../core/schema/mod.ts";
import { evaluate } from "../../mod.ts";
import { withModel, xsd } from "../support/schemas.ts";

const occurs = fc.constantFrom([1, 1], [1, 1], [0, 1], [0, Infinity], [1, Infinity], [2, 2], [1, 2], [2, 3], [0, 2], [
  2,
  Infinity,
]);
const leaves = (names) => fc.record({ occurs, name: fc.constantFrom(...names) });
const groups = (depth, names = "abc") =>
  fc.record({
    occurs,
    kind: fc.constantFrom("sequence", "choice"),
    parts: fc.array(depth === 0 ? leaves(names) : fc.oneof(leaves(names), groups(depth - 1, names)), {
      minLength: 1,
      maxLength: 3,
    }),
  });

function written({ occurs: [min, max], name, kind, parts }) {
  const counts = `minOccurs="${min}" maxOccurs="${max === Infinity ? "unbounded" : max}"`;
  return name
    ? `<xs:element name="${name}" ${counts}/>`
    : `<xs:${kind} ${counts}>${parts.map(written).join("")}</xs:${kind}>`;
}

/** A nondeterministic automaton, whose edges know the particle that they came from. */
function unrolled(root) {
  const edges = [[]];
  const fresh = () => edges.push([]) - 1;
  const link = (from, to, leaf = undefined) => edges[from].push({ to, leaf });
  const term = (particle, from) => {
    const to = fresh();
    if (particle.name) link(from, to, particle);
    else if (particle.kind === "choice") particle.parts.forEach((part) => link(repeat(part, from), to));
    else link(particle.parts.reduce((at, part) => repeat(part, at), from), to);
    return to;
  };
  const repeat = (particle, from) => {
    const [[min, max], end] = [particle.occurs, fresh()];
    let at = fresh();
    link(from, at);
    for (let count = 0; count < (max === Infinity ? min : max); count++) {
      if (count >= min) link(at, end);
      at = term(particle, at);
    }
    const loop = fresh();
    link(at, loop);
    if (max === Infinity) link(term(particle, loop), loop);
    link(loop, end);
    return end;
  };
  const end = repeat(root, 0);
  const closure = (states) => {
    const all = new Set(states);
    for (const state of all) for (const { to, leaf } of edges[state]) if (!leaf) all.add(to);
    return [...all].sort();
  };
  const moves = (states, name) => states.flatMap((state) => edges[state].filter(({ leaf }) => leaf?.name === name));
  const after = (states, name) => closure(moves(states, name).map(({ to }) => to));
  return { start: closure([0]), moves, after, isFinal: (states) => states.includes(end) };
}

/** Whether some states that the automata reach together pass a test. */
function reaches(automata, test) {
  const start = automata.map((each) => each.start);
  const seen = new Map([[String(start.map(JSON.stringify)), start]]);
  for (const states of seen.values()) {
    if (test(states)) return true;
    for (const name of "abc") {
      const next = automata.map((each, i) => each.after(states[i], name));
      if (next[0].length > 0) seen.set(String(next.map(JSON.stringify)), next);
    }
  }
  return false;
}

const isAmbiguous = (model) =>
  reaches(
    [model],
    ([states]) => [..."abc"].some((name) => new Set(model.moves(states, name).map(({ leaf }) => leaf)).size > 1),
  );

Deno.test("a content model is refused just if it is ambiguous, and otherwise accepts just its language", async () => {
  const seen = { refused: 0, valid: 0, invalid: 0 };
  const walks = fc.array(fc.array(fc.nat(5), { maxLength: 9 }), { minLength: 12, maxLength: 12 });
  await fc.assert(
    fc.property(groups(1), walks, (particle, walks) => {
      const model = unrolled(particle);
      if (isAmbiguous(model)) {
        seen.refused++;
        return assert.throws(() => withModel(written(particle)), { code: "XYLM0006", message: /ambiguous/ });
      }
      const schemas = [true, false].map((optimize) => withModel(written(particle), "", { optimize }));
      for (const walk of walks) {
        let states = model.start;
        const names = walk.map((choice) => {
          const fitting = [..."abc"].filter((name) => model.moves(states, name).length > 0);
          const name = choice < 5 && fitting.length > 0 ? fitting[choice % fitting.length] : "a";
          states = model.after(states, name);
          return `<${name}/>`;
        });
        for (const schema of schemas) {
          assert.equal(schema.check(`<r>${names.join("")}</r>`).valid, model.isFinal(states), names.join(""));
        }
        seen[model.isFinal(states) ? "valid" : "invalid"]++;
      }
    }),
    { seed: 17, numRuns: 600 },
  );
  assert.ok(Object.values(seen).every((count) => count > 100), JSON.stringify(seen));
});

Deno.test("in XSD 1.1 a restriction is valid just if it accepts no more than its base type", async () => {
  const seen = [0, 0];
  await fc.assert(
    fc.property(groups(0, "ab"), groups(0, "ab"), (derived, base) => {
      const [narrow, wide] = [derived, base].map(unrolled);
      if (isAmbiguous(narrow) || isAmbiguous(wide)) return;
      const compile = () =>
        compileSchema(xsd(`<xs:complexType name="base">${written(base)}</xs:complexType>
          <xs:complexType name="derived"><xs:complexContent>
            <xs:restriction base="base">${written(derived)}</xs:restriction>
          </xs:complexContent></xs:complexType>`));
      const isWider = reaches([narrow, wide], ([a, b]) => narrow.isFinal(a) && !wide.isFinal(b));
      if (isWider) assert.throws(compile, { code: "XYLM0006", message: /no valid restriction/ });
      else compile();
      seen[Number(isWider)]++;
    }),
    { seed: 18, numRuns: 1500 },
  );
  assert.ok(seen.every((count) => count > 30), String(seen));
});

Deno.test("a pattern accepts what fn:matches does, in the kernel and out of it", async () => {
  const expression = ({ occurs: [min, max], name, kind, parts }) =>
    `${name ?? `(${parts.map(expression).join(kind === "choice" ? "|" : "")})`}{${min},${max === Infinity ? "" : max}}`;
  const texts = fc.array(fc.string({ unit: fc.constantFrom(..."aab1é𝄞"), maxLength: 6 }), {
    minLength: 15,
    maxLength: 15,
  });
  let matched = 0;
  await fc.assert(
    fc.property(groups(1, ["a", "b", "\\d", "[^a]", "\\p{L}", "."]).map(expression), texts, (pattern, texts) => {
      const source = xsd(`<xs:element name="r"><xs:simpleType>
        <xs:restriction base="xs:string"><xs:pattern value="${pattern}"/></xs:restriction>
      </xs:simpleType></xs:element>`);
      const schemas = [true, false].map((optimize) => compileSchema(source, { optimize }));
      for (const text of texts) {
        const expected = evaluate("matches($text, $pattern)", null, { variables: { text, pattern: `^${pattern}$` } })
          .boolean();
        for (const schema of schemas) assert.equal(schema.check(`<r>${text}</r>`).valid, expected, text);
        matched += Number(expected);
      }
    }),
    { seed: 19, numRuns: 200 },
  );
  assert.ok(matched > 300);
});
