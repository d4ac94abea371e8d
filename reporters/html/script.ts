// The page's script is the source text of the modules below, as the runtime gives it back. That way it is code
// that is checked and linted, yet needs no bundler and no file to read. Those modules therefore export all that
// they declare, under names that are unique among them, and import only types and each other.

import * as sequence from "../flow/sequence.ts";
import * as text from "../flow/text.ts";
import * as ways from "../flow/ways.ts";
import * as app from "./page/app.ts";
import * as detail from "./page/detail.ts";
import * as diagram from "./page/diagram.ts";
import * as dom from "./page/dom.ts";
import * as sidebar from "./page/sidebar.ts";
import * as tree from "./page/tree.ts";

export function pageScript(): string {
  const declarations = [text, ways, sequence, dom, tree, diagram, detail, sidebar, app]
    .flatMap((module) => Object.entries(module))
    .map(([name, value]) =>
      typeof value === "function" ? String(value) : `const ${name} = ${JSON.stringify(value)};`
    );
  return [...declarations, `${app.start.name}();`].join("\n");
}
