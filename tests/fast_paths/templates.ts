/** Choosing a rule by an attribute or by ancestors, parameters, temporary trees of text and sorting, against models. */
import assert from "node:assert/strict";
import { compileStylesheet } from "../../core/xslt/mod.ts";
import { parseXml } from "../../mod.ts";
import {
  along,
  attributeOf,
  AWKWARD_TEXTS,
  escaped,
  filtered,
  forSeeds,
  leaf,
  linked,
  parentNode,
  passes,
  PREDICATES,
  randomTree,
  textNode,
  times,
} from "../support/model_tree.ts";
import { module } from "../support/stylesheets.ts";
import { checkTransform } from "../support/transforms.ts";

const version = (random) => ({ version: random.pick(["1.0", "3.0"]) });
const rootRule = (body) => `<xsl:template match="/"><o>${body}</o></xsl:template>`;
const line = (text) => parentNode("l", [textNode(text)]);
const valueOf = (select) => `<xsl:value-of select="${escaped(select)}"/>`;
const elementsOf = (tree) => along(tree, "descendant", "*");

/** Each node is to get the last of the rules that match it. */
function checkRules(random, rules, trees) {
  const templates = rules.map(({ source }, id) =>
    `<xsl:template mode="m" priority="1" match="${escaped(source)}">${id}</xsl:template>`
  );
  return checkTransform(
    `<xsl:template mode="m" match="node() | @*">-1</xsl:template>${templates.join("\n")}` +
      rootRule(
        '<xsl:for-each select="//node() | //@*"><l><xsl:apply-templates select="." mode="m"/></l></xsl:for-each>',
      ),
    trees,
    (
      tree,
    ) => [
      parentNode("o", tree.all.slice(1).map((node) => line(`${rules.findLastIndex(({ matches }) => matches(node))}`))),
    ],
    version(random),
  );
}

Deno.test("among rules that compare an attribute with constants, the table finds the one that trying each would", () =>
  forSeeds(12, (random) => {
    const rules = times(random.pick([2, 3, 4, 12]), () => {
      const [test, name, value] = [["*", "*", "a"], ["x", "x", "x", "y", "p:x"], ["1", "2", "3", "", "02"]].map((
        list,
      ) => random.pick(list));
      const has = (node) => attributeOf(node, name) === value;
      const hasChild = (node) => along(node, "child", "*").length > 0;
      const [predicate, holds] = random.pick([
        ...times(3, () => [`@${name} = '${value}'`, has]),
        [`'${value}' = @${name}`, has],
        [`@${name} = '${value}' and *`, (node) => has(node) && hasChild(node)],
        [`@${name} = '${value}' or *`, (node) => has(node) || hasChild(node)],
        [`@${name} != '${value}'`, (node) => attributeOf(node, name) !== undefined && !has(node)],
        [`../@${name} = '${value}'`, (node) => has(node.parent)],
      ]);
      return { source: `${test}[${predicate}]`, matches: (node) => passes(node, test) && holds(node) };
    });
    const extra = () => random.below(3) ? [] : [leaf("attribute", random.pick(["", "1", "02"]), "p:x")];
    return checkRules(random, rules, [randomTree(random, 25, { extra })]);
  }));

Deno.test("patterns of parents and positions match by the table what they select as paths", () =>
  forSeeds(12, (random) => {
    const rules = times(6, () => {
      const count = random.pick([2, 2, 3, 4]);
      const steps = times(count, (i) => ({
        test: random.pick([
          "*",
          "*",
          "a",
          "b",
          "r",
          "p:*",
          "*:a",
          "node()",
          ...i === count - 1 ? ["text()", "@x"] : [],
        ]),
        predicates: random.below(4) ? [] : [random.pick(PREDICATES)],
      }));
      const isRooted = random.below(4) === 0;
      const select = (node, { test, predicates }) =>
        filtered(test[0] === "@" ? along(node, "attribute", test.slice(1)) : along(node, "child", test), predicates);
      const matches = (node, i = count - 1) =>
        i < 0
          ? !isRooted || node.kind === "document"
          : node.parent !== undefined && select(node.parent, steps[i]).includes(node) && matches(node.parent, i - 1);
      const written = steps.map(({ test, predicates }) => test + predicates.map(([source]) => `[${source}]`).join(""));
      return { source: (isRooted ? "/" : "") + written.join("/"), matches };
    });
    // What a step selects is kept only for a parent of 64 rows or more.
    return checkRules(random, rules, [randomTree(random, 40), randomTree(random, 5)]);
  }));

Deno.test("a parameter has the value that is passed, or else its default, which sees only the parameters before it", () =>
  forSeeds(16, (random, seed) => {
    const names = ["a", "b", "c", "d"];
    const isNew = seed % 2 === 0;
    const templates = times(2, () => {
      const own = names.filter(() => random.below(4) > 0).map((name) => [random.below(100), name]).sort().map((
        [, name],
      ) => name);
      return own.map((name) => {
        const other = random.pick(names.filter((each) => each !== name));
        const [attributes, content, fallback] = random.pick([
          ["", "", () => ""],
          ["select=\"'k'\"", "", () => "k"],
          ['select="7"', "", () => "7"],
          ["", "t", () => "t"],
          [`select="$${other}"`, "", (seen) => seen[other]],
          ["", `(${valueOf(`$${other}`)})`, (seen) => `(${seen[other]})`],
          ...isNew ? [['select="()"', "", () => ""], ['as="xs:string?"', "", () => ""]] : [],
        ]);
        const isTunnel = isNew && random.below(4) === 0;
        const source = `<xsl:param name="${name}" ${attributes} ${
          isTunnel ? 'tunnel="yes"' : ""
        }>${content}</xsl:param>`;
        return { name, isTunnel, source, fallback };
      });
    });
    const calls = times(6, () => {
      const [target, isCall] = [random.below(2), random.below(2) === 0];
      const passed = names.filter(() => random.below(2)).map((name) => ({
        name,
        value: random.pick(["", name.toUpperCase()]),
        isTunnel: isNew && random.below(4) === 0,
      })).filter(({ name, isTunnel }) =>
        !isNew || !isCall || isTunnel || templates[target].some((each) => each.name === name && !each.isTunnel)
      );
      const content = passed.map(({ name, value, isTunnel }) =>
        `<xsl:with-param name="${name}" select="${value ? `'${value}'` : "/none/@none"}" ${
          isTunnel ? 'tunnel="yes"' : ""
        }/>`
      ).join("");
      const source = isCall
        ? `<xsl:call-template name="t${target}">${content}</xsl:call-template>`
        : `<xsl:apply-templates select="r" mode="m${target}">${content}</xsl:apply-templates>`;
      return { source, passed, parameters: templates[target] };
    });
    const result = ({ passed, parameters }) => {
      const seen = Object.fromEntries(names.map((name) => [name, `global ${name}`]));
      for (const { name, isTunnel, fallback } of parameters) {
        seen[name] = passed.find((each) => each.name === name && each.isTunnel === isTunnel)?.value ?? fallback(seen);
      }
      return line(names.map((name) => `${seen[name]};`).join(""));
    };
    const body = `<l>${names.map((name) => `${valueOf(`$${name}`)};`).join("")}</l>`;
    return checkTransform(
      names.map((name) => `<xsl:variable name="${name}" select="'global ${name}'"/>`).join("") +
        templates.map((parameters, i) =>
          `<xsl:template name="t${i}" match="r" mode="m${i}">${
            parameters.map(({ source }) => source).join("")
          }${body}</xsl:template>`
        ).join("\n") + rootRule(calls.map(({ source }) => source).join("\n")),
      [randomTree(random, 0)],
      () => [parentNode("o", calls.map(result))],
      { version: isNew ? "3.0" : "1.0" },
    );
  }));

Deno.test("a temporary tree that is only text is a document like one that has rows, whatever is asked of it first", () =>
  forSeeds(16, (random) => {
    const pieces = times(random.below(4), () => {
      const text = random.pick(["", "4", ...AWKWARD_TEXTS]);
      return random.pick([
        ...times(4, () => [`<xsl:text>${escaped(text)}</xsl:text>`, textNode(text)]),
        [valueOf("r/@i"), textNode("0")],
        ['<xsl:copy-of select="$outer"/>', textNode("out")],
        ["<e>in</e>", parentNode("e", [textNode("in")])],
        ["<xsl:comment>c</xsl:comment>", leaf("comment", "c")],
      ]);
    });
    const { children } = parentNode("", pieces.map(([, node]) => node));
    const text = children.map((node) => node.kind === "text" ? node.value : node.kind === "element" ? "in" : "").join(
      "",
    );
    const asked = [
      ["$t", text],
      ["concat('[', $t, ']')", `[${text}]`],
      ["string-length($t)", [...text].length],
      ["boolean($t)", true],
      ["$t = ''", text === ""],
      ["count($t/node())", children.length],
      ["count($t | $t/node()/..)", 1],
      ["count($t | $outer)", 2],
      ["name($t)", ""],
      ["generate-id($t) = generate-id($t/self::node())", true],
    ].map(([select, value]) => [`<l>${valueOf(select)}</l>`, line(String(value))]);
    const uses = times(5, () =>
      random.pick([
        ...asked,
        ['<l><xsl:copy-of select="$t"/></l>', parentNode("l", children)],
        ['<l a="{$t}"/>', parentNode("l", [leaf("attribute", text, "a")])],
        ['<l><xsl:apply-templates select="$t" mode="m"/></l>', line(text)],
      ]));
    return checkTransform(
      '<xsl:variable name="outer">out</xsl:variable>' + rootRule(
        `<xsl:variable name="t"><xsl:text/>${pieces.map(([source]) => source).join("")}</xsl:variable>` +
          uses.map(([source]) => source).join(""),
      ),
      [randomTree(random, 0)],
      () => [parentNode("o", uses.map(([, node]) => node))],
      version(random),
    );
  }));

Deno.test("xsl:sort orders many items by ranks as it does few by comparing", () =>
  forSeeds(12, (random) => {
    const keys = times(1 + random.below(2), () => ({
      name: random.pick(["x", "y"]),
      type: random.pick(["text", "number"]),
      order: random.pick(["ascending", "descending"]),
    }));
    const rank = (node, { name, type, order }) => {
      const value = attributeOf(node, name) ?? "";
      const scale = type === "text" ? ["", "-1", "10", "2", "2.0", "z"] : ["NaN", "-1", "2", "10"];
      return scale.indexOf(type === "text" ? value : String(Number(value || NaN))) * (order === "ascending" ? 1 : -1);
    };
    const row = (i) =>
      parentNode("a", [
        leaf("attribute", `${i}`, "i"),
        ...["x", "y"].filter(() => random.below(6)).map((name) =>
          leaf("attribute", random.pick(["-1", "10", "2", "2.0", "z"]), name)
        ),
      ]);
    const sorts = keys.map(({ name, type, order }) =>
      `<xsl:sort select="@${name}" data-type="${type}" order="${order}"/>`
    );
    const compare = (a, b) => keys.reduce((order, key) => order || rank(a, key) - rank(b, key), 0);
    return checkTransform(
      rootRule(`<xsl:for-each select="r/a">${sorts.join("")}<l>${valueOf("@i")}</l></xsl:for-each>`),
      [23, 24, 50].map((count) => linked(parentNode("", [parentNode("r", times(count, row))]))),
      (tree) => [parentNode("o", elementsOf(tree).slice(1).sort(compare).map((node) => line(attributeOf(node, "i"))))],
      version(random),
    );
  }));

Deno.test("document() gives the document of each reference, however often and from whichever node it is asked", () =>
  forSeeds(6, (random) => {
    const names = times(12, () => random.pick(["a", "a", "b", "missing"]));
    const source = parseXml(`<r>${names.map((name, i) => `<e xml:base="${i % 2}/" href="${name}"/>`).join("")}</r>`, {
      baseUri: "file:///source/",
    });
    const resolve = (uri) => uri.endsWith("missing") ? undefined : `<d>${uri.slice("file:///".length)};</d>`;
    const selects = ["@href", "@href", "string(@href)", "string(@href)", "string(@href), ."];
    const body = `<xsl:for-each select="//e">${
      selects.map((each) => valueOf(`document(${each})`)).join("")
    }</xsl:for-each>`;
    const stylesheet = compileStylesheet(module(rootRule(body), 'version="1.0"'), { baseUri: "file:///sheet/" });
    let warnings = 0;
    const result = stylesheet.transform(source, { resolve, onWarning: () => void warnings++ });
    const expected = names.flatMap((name, i) => {
      const [near, far] = [`source/${i % 2}/${name};`, `sheet/${name};`];
      return name === "missing" ? [] : [near, near, far, far, near];
    });
    assert.equal(result.string(), expected.join(""));
    assert.equal(warnings, selects.length * names.filter((name) => name === "missing").length);
  }));
