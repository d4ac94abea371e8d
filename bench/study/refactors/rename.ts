import ts from "typescript";
import type { Site, Splice } from "../edit.ts";
import { shuffled } from "../seeded.ts";
import { type FunctionNode, isFunction, nodesOf, parse, placeOf, probeOf, spanOf } from "../syntax.ts";
import { Bindings, inPlaceOf } from "./bindings.ts";
import { isPrivate, nameOf } from "./declarations.ts";

/** Methods that the runtime calls by name, though none of its own classes has them. */
const PROTOCOLS = "next return throw start pull transform flush handleEvent".split(" ");

/** The text of each script of the project that has this word in it. */
export type Search = (word: string) => Map<string, string>;

export function renamingsOf(source: ts.SourceFile, search: Search): Site[] {
  return nodesOf(source).filter(isFunction).filter(nameOf).map((fn) => ({
    sort: ts.isMethodDeclaration(fn) ? "rename a method" : "rename a function",
    ...placeOf(fn),
    probe: probeOf(fn),
    splices(seed) {
      const name = nameOf(fn)!;
      const [, hash, old] = name.text.match(/^(#?)(.*)$/)!;
      const choices = [`${old}Internal`, `do${old![0]!.toUpperCase()}${old!.slice(1)}`, "carryOut"];
      const fresh = shuffled(choices, seed, String).find((choice) => search(choice).size === 0);
      if (!fresh) return [];
      return isPrivate(fn) ? renameInFile(name, hash + fresh) : renameEverywhere(fn, fresh, search);
    },
  }));
}

function renameInFile(name: ts.MemberName, fresh: string): Splice[] {
  const bindings = Bindings.of(name.getSourceFile());
  return bindings.usesOf(bindings.symbolOf(name)).map((use) => ({
    ...spanOf(use),
    by: ts.isExportSpecifier(use.parent) && !use.parent.propertyName
      ? `${fresh} as ${use.text}`
      : inPlaceOf(use, fresh),
  }));
}

/** Replaces the name in every file, tests too, provided that nothing else goes by it. */
function renameEverywhere(fn: FunctionNode, fresh: string, search: Search): Splice[] {
  const old = nameOf(fn)!.text;
  if (isKnownToRuntime(old)) return [];
  const mentions = [...search(old)].flatMap(([file, text]) => nodesOf(parse(file, text)))
    .filter((node) => (ts.isIdentifier(node) || ts.isStringLiteralLike(node)) && node.text === old);
  const definitions = mentions.filter((node) => {
    const parent: ts.Node & { name?: ts.Node } = node.parent;
    const isReference = ts.isImportSpecifier(parent) || ts.isExportSpecifier(parent)
      || ts.isPropertyAccessExpression(parent) || ts.isFunctionLike(parent) && !isFunction(parent);
    return !ts.isIdentifier(node) || parent.name === node && !isReference;
  });
  if (definitions.length > 1) return [];
  return mentions.map((node) => ({ file: node.getSourceFile().fileName, ...spanOf(node), by: fresh }));
}

function isKnownToRuntime(name: string): boolean {
  const globals = Object.getOwnPropertyNames(globalThis).filter((global) => /^[A-Z]/.test(global))
    .map((global) => Reflect.get(globalThis, global));
  return PROTOCOLS.includes(name) || name in globalThis
    || globals.some((global) => name in Object(global) || name in Object(global?.prototype));
}
