/**
 * Random stylesheets, each with a model of what it does. Every generator here gives a pair: the source, and a function
 * from the context `{ node, position, size, variables }` to the value or to the nodes that are written.
 * @module
 */
import {
  along,
  attributeOf,
  AWKWARD_TEXTS,
  escaped,
  leaf,
  parentNode,
  randomPattern,
  stringOf,
  textNode,
  times,
} from "./model_tree.ts";

const elements = (node) => along(node, "child", "*");
const attribute = (node, name) => attributeOf(node, name) ?? "";
const numberAt = (node, name) => Number(attributeOf(node, name));
const bound = (context, name, value) => ({ ...context, variables: { ...context.variables, [name]: value } });
const eachOf = (nodes, context, run) =>
  nodes.flatMap((node, i) => run({ ...context, node, position: i + 1, size: nodes.length }));

/** They only go down, so that templates end. */
const SELECTIONS = [
  ["*", elements],
  ["*", elements],
  ["node()", (node) => node.children],
  [
    "a | b | text()",
    (node) => node.children.filter(({ kind, name }) => kind === "text" || kind === "element" && /^[ab]$/.test(name)),
  ],
  ["*[@x]", (node) => elements(node).filter((each) => attributeOf(each, "x"))],
  ["*/*", (node) => elements(node).flatMap(elements)],
];

/** The keys of `xsl:sort`, each with a number that sorts alike. What is absent comes first. */
const SORT_KEYS = [
  ['select="@x"', (node) => numberAt(node, "x") || 0],
  ['select="@y" data-type="number"', (node) => numberAt(node, "y") || 0],
  ['select="@i * 5" data-type="number"', (node) => numberAt(node, "i") || 0],
  ['select="count(*)" data-type="number"', (node) => elements(node).length],
];

/**
 * `$s` is always a string, `$t` a tree and `$n` a number. They are global, and parameters and variables shadow them.
 */
class Generator {
  /** A named template calls only those before it. */
  named = [];
  rules = [];

  constructor(readonly random, readonly version) {}

  /** One of the choices, which are functions so that only it is made. */
  oneOf(choices, choicesOfVersion3 = []) {
    return this.random.pick(this.version === "1.0" ? choices : [...choices, ...choicesOfVersion3])();
  }

  number(depth = 2) {
    const constant = this.random.below(4);
    const leaves = [
      [`${constant}`, () => constant],
      ["position()", ({ position }) => position],
      ["last()", ({ size }) => size],
      ["count(*)", ({ node }) => elements(node).length],
      ["$n", ({ variables }) => variables.n],
      ["count($t/*)", ({ variables }) => elements(variables.t).length],
      ["string-length($s)", ({ variables }) => [...variables.s].length],
      [
        "count(key('k', @x))",
        ({ node }) => node.all.filter((each) => numberAt(each, "y") === numberAt(node, "x")).length,
      ],
    ];
    if (depth === 0 || this.random.below(2)) return this.random.pick(leaves);
    const [[a, left], [b, right]] = times(2, () => this.number(depth - 1));
    return this.random.pick([
      [`(${a} + ${b})`, (context) => left(context) + right(context)],
      [`(${a} * ${b} mod 7)`, (context) => left(context) * right(context) % 7],
      [`floor(${a} div (${b} + 1))`, (context) => Math.floor(left(context) / (right(context) + 1))],
    ]);
  }

  string(depth = 1) {
    const text = this.random.pick(AWKWARD_TEXTS).replace("'", "");
    const combined = (make) => () => make(this.string(depth - 1), this.number());
    return this.oneOf([
      () => [`'${escaped(text)}'`, () => text],
      () => ["$s", ({ variables }) => variables.s],
      () => ["string($t)", ({ variables }) => stringOf(variables.t)],
      () => ["name()", ({ node }) => node.name],
      () => ["string(@x)", ({ node }) => attribute(node, "x")],
      () => ["string(.)", ({ node }) => stringOf(node)],
      ...depth === 0 ? [] : [
        combined(([a, string], [b, number]) => [`concat(${a}, ${b})`, (context) => string(context) + number(context)]),
        combined((
          [a, string],
          [b, number],
        ) => [`substring(${a}, 1, ${b})`, (context) => [...string(context)].slice(0, number(context)).join("")]),
      ],
    ]);
  }

  test() {
    const [[a, left], [b, right]] = times(2, () => this.number(1));
    return this.random.pick([
      [`${a} &lt; ${b}`, (context) => left(context) < right(context)],
      [
        `${a} = ${b} or b`,
        (context) => left(context) === right(context) || along(context.node, "child", "b").length > 0,
      ],
      [`@x != ${a}`, (context) => attribute(context.node, "x") !== "" && numberAt(context.node, "x") !== left(context)],
      ["$s", ({ variables }) => variables.s !== ""],
    ]);
  }

  /** The `select` attribute, the `xsl:sort` elements, and the nodes. */
  selection() {
    const [select, nodesOf] = this.random.pick(SELECTIONS);
    const keys = times(
      this.random.pick([0, 0, 1, 2]),
      () => [...this.random.pick(SORT_KEYS), this.random.pick([1, -1])],
    );
    const compare = (a, b) => keys.reduce((order, [, key, sign]) => order || sign * (key(a) - key(b)), 0);
    const sorts = keys.map(([source, , sign]) =>
      `<xsl:sort ${source} order="${sign > 0 ? "ascending" : "descending"}"/>`
    );
    return [select, sorts.join(""), ({ node }) => nodesOf(node).toSorted(compare)];
  }

  /** A variable, a parameter or an argument. */
  binding(tag, name, depth) {
    if (name === "t") {
      const [source, run] = this.body(depth - 1);
      return [`<xsl:${tag} name="t">${source}</xsl:${tag}>`, (context) => parentNode("", run(context))];
    }
    const [source, value] = name === "s" ? this.string() : this.number();
    return [`<xsl:${tag} name="${name}" select="${source}"/>`, value];
  }

  someBindings(tag, names, depth) {
    const bindings = names.filter(() => this.random.below(2)).map((name) => [name, ...this.binding(tag, name, depth)]);
    return [bindings.map(([, source]) => source).join(""), bindings];
  }

  withParameters(names, depth) {
    const [source, bindings] = this.someBindings("with-param", names, depth);
    return [source, (context) => Object.fromEntries(bindings.map(([name, , value]) => [name, value(context)]))];
  }

  /** The default of a parameter sees those before it, and otherwise only the global variables. */
  template(attributes, depth) {
    const [parameters, bindings] = this.someBindings("param", ["n", "s", "t"], 1);
    const [source, body] = this.body(depth);
    const run = (outer, given) =>
      body(
        bindings.reduce((context, [name, , value]) => bound(context, name, given[name] ?? value(context)), {
          ...outer,
          variables: GLOBALS,
        }),
      );
    return {
      source: `<xsl:template ${attributes}>${parameters}${source}</xsl:template>`,
      names: bindings.map(([name]) => name),
      run,
    };
  }

  applyTemplates(nodes, context, mode, given) {
    return eachOf(nodes, context, (inner) => {
      const { node } = inner;
      const rule = this.rules.findLast((each) => each.mode === mode && each.matches(node));
      if (rule !== undefined) return rule.run(inner, given);
      // The built-in rules of XSLT 1.0 pass no parameters on, but only version 3.0 gives any here.
      return node.kind === "text" ? [node] : this.applyTemplates(node.children, inner, mode, given);
    });
  }

  body(depth) {
    const parts = times(1 + this.random.below(3), () => this.instruction(depth));
    const [source, run] = [
      parts.map(([each]) => each).join(""),
      (context) => parts.flatMap(([, each]) => each(context)),
    ];
    if (depth <= 0 || this.random.below(3) > 0) return [source, run];
    const name = this.random.pick(["n", "s", "t", "t"]);
    const [variable, value] = this.binding("variable", name, depth);
    return [variable + source, (context) => run(bound(context, name, value(context)))];
  }

  instruction(depth) {
    const { random } = this;
    const [text, [string, stringIn]] = [random.pick(AWKWARD_TEXTS), this.string()];
    if (depth <= 0 || random.below(4) === 0) {
      return this.oneOf([
        () => [`<xsl:text>${escaped(text)}</xsl:text>`, () => [textNode(text)]],
        ...times(2, () => () => [`<xsl:value-of select="${string}"/>`, (context) => [textNode(stringIn(context))]]),
        () => ['<xsl:value-of select="$n"/>', ({ variables }) => [textNode(`${variables.n}`)]],
        () => ['<xsl:value-of select="$t"/>', ({ variables }) => [textNode(stringOf(variables.t))]],
        () => ['<xsl:copy-of select="$t"/>', ({ variables }) => variables.t.children],
        () => ['<xsl:copy-of select="node()[1]"/>', ({ node }) => node.children.slice(0, 1)],
        () => [
          '<xsl:comment>c<xsl:value-of select="position()"/></xsl:comment>',
          ({ position }) => [leaf("comment", `c${position}`)],
        ],
        () => ['<xsl:value-of select="*/@x"/>', ({ node }) => {
          const values = elements(node).map((each) => attribute(each, "x")).filter(Boolean);
          return [textNode(values.slice(0, this.version === "1.0" ? 1 : undefined).join(" "))];
        }],
      ], [
        () => [
          `<xsl:text expand-text="yes">[{${string}}]</xsl:text>`,
          (context) => [textNode(`[${stringIn(context)}]`)],
        ],
        () => ['<xsl:sequence select="$t/*[1]"/>', ({ variables }) => elements(variables.t).slice(0, 1)],
      ]);
    }
    const [inside, content] = this.body(depth - 1);
    const name = random.pick(["e", "div", "p:e", "q:e"]);
    const [select, sorts, selected] = this.selection();
    const [test, holds] = this.test();
    const apply = () => {
      const mode = random.pick(["one", "two"]);
      const [parameters, given] = this.withParameters(this.version === "1.0" ? [] : ["n", "s", "t"], 1);
      return [
        `<xsl:apply-templates select="${select}" mode="${mode}">${sorts}${parameters}</xsl:apply-templates>`,
        (context) => this.applyTemplates(selected(context), context, mode, given(context)),
      ];
    };
    const call = () => {
      const index = random.below(this.named.length);
      const [parameters, given] = this.withParameters(this.named[index].names, depth);
      return [
        `<xsl:call-template name="t${index}">${parameters}</xsl:call-template>`,
        (context) => this.named[index].run(context, given(context)),
      ];
    };
    return this.oneOf([
      apply,
      apply,
      ...this.named.length > 0 ? [call, call] : [],
      () => [
        `<${name} v="{{{${string}}}}" p:v="é&lt;{position()}">${inside}</${name}>`,
        (
          context,
        ) => [
          parentNode(name, [
            leaf("attribute", `{${stringIn(context)}}`, "v"),
            leaf("attribute", `é<${context.position}`, "p:v"),
            ...content(context),
          ]),
        ],
      ],
      () => [
        `<xsl:element name="${name}{last()}"><xsl:copy-of select="@*"/>` +
        `<xsl:attribute name="x"><xsl:value-of select="${string}"/></xsl:attribute>${inside}</xsl:element>`,
        (
          context,
        ) => [
          parentNode(name + context.size, [
            ...context.node.attributes,
            leaf("attribute", stringIn(context), "x"),
            ...content(context),
          ]),
        ],
      ],
      () => [
        `<xsl:copy>${inside}</xsl:copy>`,
        (context) => [context.node.kind === "element" ? parentNode(context.node.name, content(context)) : context.node],
      ],
      () => [
        `<xsl:for-each select="${select}">${sorts}${inside}</xsl:for-each>`,
        (context) => eachOf(selected(context), context, content),
      ],
      () => [`<xsl:if test="${test}">${inside}</xsl:if>`, (context) => holds(context) ? content(context) : []],
      () => {
        const [other, otherwise] = this.body(depth - 1);
        return [
          `<xsl:choose><xsl:when test="${test}">${inside}</xsl:when><xsl:otherwise>${other}</xsl:otherwise></xsl:choose>`,
          (context) => (holds(context) ? content : otherwise)(context),
        ];
      },
    ], [() => this.grouping(inside, content)]);
  }

  grouping(inside, content) {
    const key = (node) => attribute(node, "x");
    const runs = (starts) => (nodes) =>
      nodes.reduce(
        (groups, node, i) =>
          i === 0 || starts(node, nodes[i - 1]) ? [...groups, [node]] : groups.with(-1, [...groups.at(-1), node]),
        [],
      );
    const [source, groupsOf] = this.random.pick([
      ['group-by="string(@x)"', (nodes) => [...Map.groupBy(nodes, key).values()]],
      ['group-adjacent="string(@x)"', runs((node, before) => key(node) !== key(before))],
      ['group-starting-with="a"', runs((node) => node.name === "a")],
      ['group-ending-with="*[@y]"', runs((_, before) => attribute(before, "y") !== "")],
    ]);
    return [
      `<xsl:for-each-group select="*" ${source}><g of="{current-group()/@i}">${inside}</g></xsl:for-each-group>`,
      (context) => {
        const groups = groupsOf(elements(context.node));
        return eachOf(groups.map(([first]) => first), context, (inner) => {
          const members = groups[inner.position - 1].map((node) => attribute(node, "i"));
          return [parentNode("g", [leaf("attribute", members.join(" "), "of"), ...content(inner)])];
        });
      },
    ];
  }
}

const GLOBALS = { n: 2, s: "<é>", t: parentNode("", [textNode("&"), parentNode("e", [textNode("😀")])]) };
const PROLOG = `<xsl:key name="k" match="*" use="@y"/><xsl:param name="n" select="2"/>
<xsl:variable name="s" select="'&lt;é>'"/><xsl:variable name="t">&amp;<e>😀</e></xsl:variable>`;

/** The declarations of a stylesheet, and a function from a tree to the content of its result. */
export function randomStylesheet(random, version) {
  const generator = new Generator(random, version);
  const { named, rules } = generator;
  for (let i = 0; i < 2; i++) named.push(generator.template(`name="t${i}"`, 1));
  for (let i = 0; i < 4; i++) {
    const mode = i % 2 ? "one" : "two";
    const { source, matches } = i < 2
      ? { source: "*", matches: ({ kind }) => kind === "element" }
      : randomPattern(random);
    rules.push({
      mode,
      matches,
      ...generator.template(`match="${escaped(source)}" mode="${mode}" priority="${i}"`, 2),
    });
  }
  const main = `<xsl:template match="/"><o>
    <xsl:apply-templates select="r" mode="one"/><xsl:apply-templates select="r/node()" mode="two"/></o></xsl:template>`;
  return {
    declarations: [PROLOG, main, ...[...named, ...rules].map(({ source }) => source)].join("\n"),
    model: ({ children }) => [
      parentNode("o", [
        ...generator.applyTemplates(children, {}, "one", {}),
        ...generator.applyTemplates(children[0].children, {}, "two", {}),
      ]),
    ],
  };
}
