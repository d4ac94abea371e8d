import ts from "typescript";
import { applySplices, HIDDEN, insertion, type Site, type Splice } from "../edit.ts";
import type { Mutation } from "../mutations.ts";
import { coin, shuffled } from "../seeded.ts";
import { nodesOf, parse, placeOf, probeOf, spanOf, textOf } from "../syntax.ts";
import { Bindings, hasModifier, isInTry, thisOwnerOf } from "./bindings.ts";
import {
  type DataFlow,
  dataFlowOf,
  type Region,
  regionsFrom,
  spanOfRegion,
  startsRegion,
} from "./regions.ts";

const FORMS = ["function", "arrow", "method", "private method", "local function"] as const;

type Form = typeof FORMS[number];

export function extractionsOf(source: ts.SourceFile): Site[] {
  return nodesOf(source).filter(startsRegion).map((node) => ({
    sort: ts.isExpression(node) ? "extract an expression" : "extract statements",
    ...placeOf(node),
    probe: probeOf(node),
    splices: (seed) => extractOneOf(regionsFrom(node), seed),
  }));
}

/** The same mutation, with the mutated code then moved into a new function. */
export function hiddenInExtraction(mutation: Mutation): Site {
  const { file, line, probe, sort, expression } = mutation;
  const splices = (seed: string): Splice[] => {
    const { text } = expression.getSourceFile();
    const mutating = mutation.splices(seed);
    const mutated = applySplices(text, mutating).text;
    const from = Math.min(...mutating.map(({ start }) => start));
    const to = Math.max(...mutating.map(({ end }) => end)) + mutated.length - text.length;
    const holders = nodesOf(parse(file, mutated))
      .filter((node) => node.pos <= from && node.parent?.end >= to && startsRegion(node))
      .flatMap(regionsFrom).filter((region) =>
        spanOfRegion(region).start <= from && spanOfRegion(region).end >= to
      )
      // From further out, the mutated code may be in a callback, and so not the new function's own.
      .sort((a, b) => b[0].pos - a[0].pos).slice(0, 12);
    const extracting = extractOneOf(holders, seed);
    return extracting.length > 0
      ? [{ start: 0, end: text.length, by: applySplices(mutated, extracting).text }]
      : [];
  };
  return { sort: `${HIDDEN}${sort}`, file, line, probe, splices, plain: mutation };
}

function extractOneOf(regions: Region[], seed: string): Splice[] {
  for (const region of shuffled(regions, seed, (region) => `${region[0].pos} ${region.length}`)) {
    const flow = dataFlowOf(region);
    const form = flow && shuffled(FORMS, seed, String).find((form) => suits(form, region, flow));
    if (form) return extract(region, flow, form, seed);
  }
  return [];
}

function memberAround(node: ts.Node): ts.Node | undefined {
  const member = thisOwnerOf(node);
  return member && ts.isClassLike(member.parent) ? member : undefined;
}

function suits(form: Form, [first]: Region, flow: DataFlow): boolean {
  if (form === "local function") return !ts.isExpression(first) && !flow.yields;
  if (form === "function" || form === "arrow") {
    return !flow.hasPrivateNames && !(form === "arrow" && flow.yields);
  }
  const member = memberAround(first);
  // `this` is not there before `super()`, and a method that never uses it may be called without one.
  return member !== undefined && flow.receivers.length > 0;
}

function extract(region: Region, flow: DataFlow, form: Form, seed: string): Splice[] {
  const [first] = region;
  const source = first.getSourceFile();
  const bindings = Bindings.of(source);
  const isMethod = form.endsWith("method");
  const isShared = form === "function" || form === "arrow";
  const name = (form === "private method" ? "#" : "")
    + bindings.freshName(shuffled(["handlePart", "computeStep", "applyRest", "doWork"], seed, String)[0]!);

  const self = isShared && flow.receivers.length > 0 ? [bindings.freshName("self")] : [];
  const inputs = form === "local function" && coin(`${seed} captures`) ? [] : flow.inputs;
  const parameters = [...self, ...inputs].join(", ");
  const code = textOf(
    source,
    spanOfRegion(region),
    self.flatMap((by) => flow.receivers.map((node) => ({ ...spanOf(node), by }))),
  );
  const outputs = flow.returns
    ? []
    : [...flow.declared, ...flow.assigned.filter((name) => inputs.includes(name))];
  const result = outputs.length === 1 && !flow.awaits ? outputs[0]! : `{ ${outputs.join(", ")} }`;
  const body = ts.isExpression(first)
    ? form === "arrow" ? `(${code})` : `{\n  return ${code};\n}`
    : `{\n  ${code}\n${outputs.length > 0 ? `  return ${result};\n` : ""}}`;

  const callFrom = (place: Region): Splice => {
    const isTailCall = flow.returns && !isInTry(place[0]) && coin(`${seed} tail`);
    const call = (flow.yields ? "yield* " : flow.awaits && !isTailCall ? "await " : "")
      + `${isMethod ? "this." : ""}${name}(${[...self.map(() => "this"), ...inputs].join(", ")})`;
    const by = ts.isExpression(first)
      ? flow.yields ? `(${call})` : call
      : flow.returns
      ? `return ${call};`
      : outputs.length === 0
      ? `${call};`
      : outputs.length === flow.declared.length
      ? `let ${result} = ${call};`
      : `${flow.declared.map((name) => `let ${name}`).join("; ")};(${result} = ${call});`;
    return { ...spanOfRegion(place), by };
  };
  const calls = [region, ...isShared ? duplicatesOf(region, flow) : []].map(callFrom);

  const [async, star] = [flow.awaits ? "async " : "", flow.yields ? "*" : ""];
  const arrow = `const ${name} = ${async}(${parameters}) => ${body};\n`;
  if (form === "local function") return [insertion(first.getStart(), arrow), ...calls];
  if (form === "arrow") return [insertion(source.statements[0]!.getStart(), arrow), ...calls];
  const rest = `${name}(${parameters}) ${body}\n`;
  if (form === "function") return [...calls, insertion(source.end, `\n${async}function${star} ${rest}`)];
  const member = memberAround(first)!;
  const isStatic = hasModifier(member, ts.ModifierFlags.Static) || ts.isClassStaticBlockDeclaration(member);
  return [...calls, insertion(member.end, `\n${isStatic ? "static " : ""}${async}${star}${rest}`)];
}

/** The file's other copies of the code, which the new function can serve too. */
function duplicatesOf(region: Region, flow: DataFlow): Region[] {
  const keyOf = (flow: DataFlow | undefined): string =>
    JSON.stringify({ ...flow, receivers: flow?.receivers.length });
  const copies = nodesOf(region[0].getSourceFile())
    .filter((node) =>
      node.kind === region[0].kind && node.getText() === region[0].getText() && startsRegion(node)
    )
    .flatMap(regionsFrom)
    .filter((other) =>
      other.length === region.length
      && other.every((node, index) => node.getText() === region[index]!.getText())
      && keyOf(dataFlowOf(other)) === keyOf(flow)
    );
  const taken = [region];
  for (const copy of copies) if (!taken.flat().some((node) => copy.includes(node))) taken.push(copy);
  return taken.slice(1);
}
