/** Whole generated stylesheets, through the public entry points, against a model of XSLT. */
import { forSeeds, randomTree } from "../support/model_tree.ts";
import { randomStylesheet } from "../support/random_stylesheets.ts";
import { checkTransform } from "../support/transforms.ts";

const OUTPUTS = [{}, { method: "html" }, {}, { method: "text" }, { encoding: "US-ASCII" }];

for (const version of ["1.0", "3.0"]) {
  Deno.test(`stylesheets of version ${version} give the model's result as text, bytes, a stream and a tree`, () =>
    forSeeds(15, (random, seed) => {
      const { declarations, model } = randomStylesheet(random, version);
      const output = OUTPUTS[seed % OUTPUTS.length];
      const trees = [randomTree(random, 9), randomTree(random, 3)];
      return checkTransform(declarations, trees, model, { version, ...output });
    }));
}
