/** Rule dispatch, patterns, the identity shortcut, keys, numbering and stripping of white space, against a model. */
import {
  along,
  attributeOf,
  AXES,
  escaped,
  forSeeds,
  inOrder,
  leaf,
  parentNode,
  passes,
  PREDICATES,
  randomPattern,
  randomTree,
  textNode,
  times,
} from "../support/model_tree.ts";
import { checkTransform } from "../support/transforms.ts";

const trees = (random, options) => [randomTree(random, 25, options), randomTree(random, 6, options)];
const version = (random) => ({ version: random.pick(["1.0", "3.0"]) });
const rootRule = (body) => `<xsl:template match="/"><o>${body}</o></xsl:template>`;
const line = (text) => parentNode("l", [textNode(text)]);
const elementsOf = (tree) => along(tree, "descendant", "*");

/** Rules from the best to the worst: by priority, and then the later first. */
const ranked = (rules) => rules.toReversed().sort((a, b) => b.priority - a.priority);

Deno.test("the best rule wins, the last among equals, and xsl:next-match goes through the rest in order", () =>
  forSeeds(12, (random) => {
    const rules = times(8, (id) => {
      const pattern = randomPattern(random);
      const priority = random.pick([undefined, undefined, undefined, 0, 0.5, -1]);
      const written = priority === undefined ? "" : ` priority="${priority}"`;
      return { ...pattern, id, written, priority: priority ?? pattern.priority, goesOn: random.below(3) > 0 };
    });
    const declarations = rules.map(({ source, written, id, goesOn }) =>
      `<xsl:template mode="m" match="${escaped(source)}"${written}>${id}${
        goesOn ? "<xsl:next-match/>" : ""
      }</xsl:template>`
    );
    const chain = (node) => {
      const matching = ranked(rules).filter(({ matches }) => matches(node));
      const end = matching.findIndex(({ goesOn }) => !goesOn);
      return matching.slice(0, end < 0 ? undefined : end + 1).map(({ id }) => id).join("");
    };
    return checkTransform(
      `<xsl:mode name="m" on-no-match="deep-skip"/>${declarations.join("\n")}` +
        rootRule(
          '<xsl:for-each select="//node() | //@*"><l><xsl:apply-templates select="." mode="m"/></l></xsl:for-each>',
        ),
      trees(random),
      (tree) => [parentNode("o", tree.all.slice(1).map((node) => line(chain(node))))],
    );
  }));

const identity = (body) => `<xsl:template match="@*|node()" priority="-2"><xsl:copy>${body}</xsl:copy></xsl:template>`;
const APPLY_TO_ALL = '<xsl:apply-templates select="@*|node()"/>';
/** Each with whether it applies templates to attributes. */
const IDENTITIES = [
  ['<xsl:mode on-no-match="shallow-copy"/>', true],
  [identity(APPLY_TO_ALL), true],
  [identity('<xsl:apply-templates select="(attribute::node(), child::node())"/>'), true],
  [identity('<xsl:apply-templates select="text() | @* | * | comment() | processing-instruction()"/>'), true],
  [identity('<xsl:apply-templates select="@*"/><xsl:apply-templates/>'), true],
  [identity('<xsl:copy-of select="@*"/><xsl:apply-templates/>'), false],
];

Deno.test("an identity transform with exceptions changes exactly the nodes that they match", () =>
  forSeeds(16, (random, seed) => {
    const [base, visitsAttributes] = random.pick(IDENTITIES);
    const copy = (node, inside) => node.kind === "element" ? [parentNode(node.name, inside.flatMap(apply))] : [node];
    const copyAll = (node) => copy(node, [...node.attributes, ...node.children]);
    const actions = [
      ["", () => []],
      ['<xsl:copy-of select="."/>', (node) => [node]],
      ["<xsl:apply-templates/>", (node) => node.children.flatMap(apply)],
      ["<xsl:copy><xsl:apply-templates/></xsl:copy>", (node) => copy(node, node.children)],
      [
        '<xsl:copy><xsl:apply-templates select="@*|*"/></xsl:copy>',
        (node) => copy(node, [...node.attributes, ...along(node, "child", "*")]),
      ],
      // An exception to the exceptions is itself an identity template, but with a pattern to be tested.
      ...times(3, () => [`<xsl:copy>${APPLY_TO_ALL}</xsl:copy>`, copyAll]),
    ];
    const rules = times(1 + random.below(4), () => ({ ...randomPattern(random), action: random.pick(actions) }));
    const name = random.pick(["a", "b"]);
    const [predicate, holds] = random.pick(PREDICATES.filter(([, test]) => test.length === 1));
    if (seed % 2 === 0) {
      rules.push(
        { source: name, priority: 0, matches: (node) => passes(node, name), action: actions[0] },
        {
          source: `${name}[${predicate}]`,
          priority: 0.5,
          matches: (node) => passes(node, name) && holds(node),
          action: actions.at(-1),
        },
      );
    }
    const best = ranked(rules);
    function apply(node) {
      const rule = best.find(({ matches }) => matches(node));
      if (rule !== undefined) return rule.action[1](node);
      if (visitsAttributes || node.kind !== "element") return copyAll(node);
      return [parentNode(node.name, [...node.attributes, ...node.children.flatMap(apply)])];
    }
    return checkTransform(
      base + rootRule('<xsl:apply-templates select="r/node()"/>') +
        rules.map(({ source, action }) => `<xsl:template match="${escaped(source)}">${action[0]}</xsl:template>`).join(
          "\n",
        ),
      // A long run of unchanged rows is copied in parts.
      seed === 1 ? [randomTree(random, 1300)] : trees(random),
      (tree) => [parentNode("o", tree.children[0].children.flatMap(apply))],
      base.includes("xsl:mode") ? {} : version(random),
    );
  }));

Deno.test("a copying template leaves out the kinds of node that it does not select", () =>
  forSeeds(12, (random) => {
    const tests = ["@*", "*", "text()", "comment()"].filter((test) => test === "*" || random.below(3) > 0);
    const selected = (node) => [
      ...tests.includes("@*") ? node.attributes : [],
      ...node.children.filter((child) => tests.some((test) => test !== "@*" && passes(child, test))),
    ];
    const copy = (node) => node.kind === "element" ? parentNode(node.name, selected(node).map(copy)) : node;
    return checkTransform(
      identity(`<xsl:apply-templates select="${tests.join("|")}"/>`) + rootRule('<xsl:apply-templates select="r/*"/>'),
      trees(random),
      (tree) => [parentNode("o", along(tree.children[0], "child", "*").map(copy))],
    );
  }));

Deno.test("the built-in rules pass on or skip the text of exactly the nodes that no rule matches", () =>
  forSeeds(24, (random, seed) => {
    const onNoMatch = random.pick(["text-only-copy", "text-only-copy", "shallow-skip", "deep-skip"]);
    const allText = { source: "text()", priority: -0.5, matches: (node) => node.kind === "text", body: "" };
    const rules = times(random.below(3), () => ({ ...randomPattern(random), body: random.pick(["", "!"]) }));
    if (random.below(2) === 0) rules.splice(random.below(rules.length + 1), 0, allText);
    const best = ranked(rules);
    function apply(node) {
      const rule = best.find(({ matches }) => matches(node));
      if (rule !== undefined || onNoMatch === "deep-skip") return rule?.body ?? "";
      if (node.kind === "text") return onNoMatch === "text-only-copy" ? node.value : "";
      return [...onNoMatch === "shallow-skip" ? node.attributes : [], ...node.children].map(apply).join("");
    }
    return checkTransform(
      `<xsl:mode on-no-match="${onNoMatch}"/>` + rootRule('<l><xsl:apply-templates select="r/node()"/></l>') +
        rules.map(({ source, body }) => `<xsl:template match="${escaped(source)}">${body}</xsl:template>`).join("\n"),
      seed === 1 ? [randomTree(random, 1300)] : trees(random),
      (tree) => [parentNode("o", [line(tree.children[0].children.map(apply).join(""))])],
    );
  }));

const valuesAt = (nodes) => nodes.map(({ value }) => value);
const KEY_VALUES = [
  ["@x", (node) => valuesAt(along(node, "attribute", "x"))],
  ["@x | @y", (node) => valuesAt(node.attributes.filter(({ name }) => name !== "i"))],
  ["*/@y", (node) => valuesAt(node.children.flatMap((child) => along(child, "attribute", "y")))],
  ["string(count(*))", (node) => [`${along(node, "child", "*").length}`]],
];

Deno.test("a key finds each node once, in document order, in the whole tree or under a node", () =>
  forSeeds(8, (random) => {
    const keys = times(
      1 + random.below(3),
      () => ({ ...randomPattern(random, { onlyElements: true }), use: random.pick(KEY_VALUES) }),
    );
    const [probe, probesOf] = random.pick(KEY_VALUES);
    const list = (select) => `<l><xsl:for-each select="${select}"><xsl:value-of select="@i"/>,</xsl:for-each></l>`;
    const found = (among, probes) =>
      line(
        among.filter((node) =>
          keys.some(({ matches, use }) => matches(node) && use[1](node).some((value) => probes.includes(value)))
        )
          .map((node) => `${attributeOf(node, "i")},`).join(""),
      );
    return checkTransform(
      keys.map(({ source, use }) => `<xsl:key name="k" match="${escaped(source)}" use="${use[0]}"/>`).join("\n") +
        rootRule(
          `<xsl:for-each select="//*">${list(`key('k', ${probe})`)}${list(`key('k', ${probe}, .)`)}</xsl:for-each>`,
        ),
      trees(random),
      (
        tree,
      ) => [
        parentNode(
          "o",
          elementsOf(tree).flatMap((
            node,
          ) => [found(tree.all, probesOf(node)), found(AXES["descendant-or-self"](node), probesOf(node))]),
        ),
      ],
      version(random),
    );
  }));

/** XSLT 3.0, section 12.3. */
function placeOf(node, level, counts, from) {
  const upToStart = (nodes) => nodes.slice(0, nodes.findIndex(from) + 1 || undefined).filter(counts);
  if (level === "any") {
    const before = inOrder([...AXES.preceding(node), ...AXES["ancestor-or-self"](node)]).reverse();
    return [upToStart(before).length].filter((count) => count > 0);
  }
  return upToStart(AXES["ancestor-or-self"](node)).slice(0, level === "single" ? 1 : undefined).reverse()
    .map((each) => 1 + AXES["preceding-sibling"](each).filter(counts).length);
}

Deno.test("xsl:number gives the same numbers in whatever order the nodes are numbered", () =>
  forSeeds(7, (random) => {
    const optionalPattern = () => random.below(2) ? randomPattern(random, { onlyElements: true }) : undefined;
    const numbers = ["single", "multiple", "any"].map((level) => ({
      level,
      count: optionalPattern(),
      from: optionalPattern(),
    }));
    const written = (name, pattern) => pattern ? ` ${name}="${escaped(pattern.source)}"` : "";
    const factor = random.pick([1, 7, 30]);
    const key = (node) => attributeOf(node, "i") * factor % 31;
    // The last pattern depends on a variable, so no count can be kept from one node to the next.
    const body = numbers.map(({ level, count, from }) =>
      `<l><xsl:number level="${level}"${written("count", count)}${written("from", from)}/></l>`
    ).join("") +
      '<xsl:variable name="x" select="@x"/><l><xsl:number level="any" count="*[@x = $x]"/></l>';
    const lines = (node) =>
      [
        ...numbers.map(({ level, count, from }) =>
          placeOf(
            node,
            level,
            count?.matches ?? ((other) =>
              passes(other, node.name)),
            from?.matches ?? (() => false),
          )
        ),
        placeOf(node, "any", (other) => attributeOf(other, "x") === (attributeOf(node, "x") ?? "none"), () => false),
      ].map((place) => line(place.join(".")));
    return checkTransform(
      rootRule(
        `<xsl:for-each select="//*"><xsl:sort select="@i * ${factor} mod 31" data-type="number"/>${body}</xsl:for-each>`,
      ),
      trees(random),
      (tree) => [parentNode("o", elementsOf(tree).sort((a, b) => key(a) - key(b)).flatMap(lines))],
    );
  }));

Deno.test("white space is stripped by the best name test, unless xml:space preserves it", () =>
  forSeeds(8, (random) => {
    // From the highest priority to the lowest.
    const rules = ["a", "b", "p:a", "p:*", "*"].filter(() => random.below(4) > 0).map((test) => ({
      test,
      strips: random.below(3) > 0,
    }));
    const extra = () => random.below(6) ? [] : [leaf("attribute", random.pick(["preserve", "default"]), "xml:space")];
    const isStripped = ({ kind, value, parent }) =>
      kind === "text" && /^[ \t\r\n]+$/.test(value) && rules.find(({ test }) => passes(parent, test))?.strips &&
      AXES["ancestor-or-self"](parent).map((each) => attributeOf(each, "xml:space")).find(Boolean) !== "preserve";
    const strip = (node) =>
      node.kind === "element"
        ? parentNode(node.name, [...node.attributes, ...node.children.filter((each) => !isStripped(each)).map(strip)])
        : node;
    return checkTransform(
      rules.map(({ test, strips }) => `<xsl:${strips ? "strip" : "preserve"}-space elements="${test}"/>`).join("") +
        rootRule('<xsl:copy-of select="r"/>'),
      trees(random, { texts: [" ", "\n\t", "\r", " t ", "\u00a0"], extra }),
      (tree) => [parentNode("o", tree.children.map(strip))],
      version(random),
    );
  }));

Deno.test("texts join where an identity transform drops what lay between them", () =>
  forSeeds(4, (random, seed) => {
    const name = random.pick(["a", "b"]);
    const drop = (node) =>
      passes(node, name)
        ? []
        : node.kind === "element"
        ? [parentNode(node.name, [...node.attributes, ...node.children.flatMap(drop)])]
        : [node];
    return checkTransform(
      `${IDENTITIES[seed % IDENTITIES.length][0]}<xsl:template match="${name}"/>` +
        rootRule(
          '<xsl:variable name="t"><xsl:apply-templates/></xsl:variable><xsl:value-of select="count($t//text())"/><xsl:apply-templates/>',
        ),
      [randomTree(random, 150)],
      (tree) => {
        const texts = (node) => node.kind === "text" ? [node] : node.children.flatMap(texts);
        const kept = tree.children.flatMap(drop);
        return [parentNode("o", [textNode(`${kept.flatMap(texts).length}`), ...kept])];
      },
    );
  }));

Deno.test("a pattern with a local variable is matched anew for each of its values", () =>
  forSeeds(4, (random) => {
    const [predicate, holds] = random.pick([
      ["$k", (position, k) => position === k],
      ["position() > $k", (position, k) => position > k],
      ["position() mod $k = 0", (position, k) => position % k === 0],
    ]);
    return checkTransform(
      rootRule(`<xsl:for-each select="//*"><xsl:variable name="k" select="position() mod 3 + 1"/>
        <l><xsl:number level="any" count="*[${predicate}]"/></l></xsl:for-each>`),
      trees(random),
      (tree) => [parentNode(
        "o",
        elementsOf(tree).map((node, i) => {
          const counts = (each) =>
            each.kind === "element" && holds(along(each, "preceding-sibling", "*").length + 1, (i + 1) % 3 + 1);
          return line(placeOf(node, "any", counts, () => false).join());
        }),
      )],
    );
  }));

Deno.test("a later attribute replaces an earlier one, among few attributes and among many", () =>
  forSeeds(3, (random) => {
    const lists = [3, 9, 12, 40].map((count) =>
      times(count, (i) => leaf("attribute", `${i}`, `${random.pick(["", "p:"])}n${random.below(10)}`))
    );
    const write = ({ name, value }) => `<xsl:attribute name="${name}">${value}</xsl:attribute>`;
    return checkTransform(
      rootRule(lists.map((list) => `<e>${list.map(write).join("")}</e>`).join("")),
      [randomTree(random, 0)],
      () => [parentNode("o", lists.map((list) => parentNode("e", list)))],
      version(random),
    );
  }));
