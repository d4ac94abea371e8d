// Finds the modules whose top level was edited: what runs as they load, and where their imports lead. Functions are
// judged one by one, so they are left out here, as are the declarations that a refactor has only moved.

import { isFunction, lastName, type Node } from "../instrument/ast.ts";
import { isConstant, Linker } from "./equivalence/linker.ts";
import { otherSide, type Pairing, type Side, SIDES } from "./pairing.ts";
import { declarationsIn, exportName, requiredBy, unexported } from "./source/declarations.ts";
import { fingerprintOf, labelOf } from "./source/fingerprint.ts";
import type { SourceModule } from "./source/module.ts";

interface Statement {
  code: string;
  line: number;
  isDeclaration: boolean;
}

/** By file, the line of the first edit. */
export function editedTopLevels(pairing: Pairing): Map<string, number> {
  const files = [...pairing.files];
  const [olds, news] = SIDES.map((side) => files.map((file) => statementsOf(pairing, side, file))) as [
    Statement[][],
    Statement[][],
  ];
  const leaving = (lists: Statement[][], others: Statement[][]): Set<string> =>
    new Set(lists.flatMap((list, index) => {
      const staying = new Set(others[index]!.map(({ code }) => code));
      return list.filter(({ code, isDeclaration }) => isDeclaration && !staying.has(code)).map(({ code }) =>
        code
      );
    }));
  const moved = leaving(olds, news).intersection(leaving(news, olds));
  const edited = new Map<string, number>();
  for (const [index, file] of files.entries()) {
    const [was, now] = [olds, news].map((lists) => lists[index]!.filter(({ code }) => !moved.has(code))) as [
      Statement[],
      Statement[],
    ];
    const first = now.find(({ code }, at) => code !== was[at]?.code) ?? was[now.length];
    const line = first?.line ?? (hasOtherLinks(pairing, file) ? 1 : undefined);
    if (line !== undefined) edited.set(file, line);
  }
  return edited;
}

function statementsOf(pairing: Pairing, side: Side, file: string): Statement[] {
  const module = pairing.versions[side].module(file);
  if (!module) return [];
  const counterpart = pairing.versions[otherSide(side)].module(file);
  const parts = module.program.body.map(unexported).flatMap((node): Node[] =>
    node.type === "VariableDeclaration" ? node.declarations : [node]
  );
  const substitute = (node: Node): string | undefined => {
    if (node.type === "Identifier") return `${pairing.propertyName(pairing.variableName(node.name))} `;
    if (isFunction(node)) return "function ";
    const isMethod = node.type === "MethodDefinition" || node.type === "Property"
      || node.type === "PropertyDefinition";
    return isMethod && isFunction(node.value ?? undefined) && !isDecorated(node) ? "" : undefined;
  };
  return parts.filter((node) => doesSomething(node, counterpart)).map((node) => ({
    code: fingerprintOf(node, substitute),
    line: node.loc!.start.line,
    isDeclaration: node.type === "VariableDeclarator" || /^(?:Class|TSEnum)Declaration$/.test(node.type),
  }));
}

/** @param counterpart The other version of the module. */
function doesSomething(node: Node, counterpart: SourceModule | undefined): boolean {
  switch (node.type) {
    case "ImportDeclaration":
      return node.specifiers.length === 0 && node.source.start - node.start <= "import ".length;
    case "ExportNamedDeclaration":
      return false;
    case "ClassDeclaration":
      return !!node.superClass || isDecorated(node)
        || node.body.body.some((member) => member.type !== "MethodDefinition" || isDecorated(member));
    case "VariableDeclarator": {
      if (isFunction(node.init ?? undefined) || requiredBy(node.init)) return false;
      // A constant that comes or goes shows in the functions that use it.
      const isOneSided = !counterpart || !declarationsIn(counterpart.program).has(lastName(node.id));
      return !(node.init && isConstant(node.init) && isOneSided);
    }
    default:
      return !isFunction(node) && labelOf(node) !== "";
  }
}

/** Whether a name that a module takes from elsewhere, or gives to others, now stands for something else. */
function hasOtherLinks(pairing: Pairing, file: string): boolean {
  const [old, current] = SIDES.map((side) => pairing.versions[side].module(file));
  if (!old || !current) return false;
  const [was, now] = SIDES.map((side) =>
    linksOf(new Linker(pairing, side, new Set()), side === "before" ? old : current)
  );
  const hidden = [...old.exportedVariables.difference(current.exportedVariables)];
  return hidden.some((name) => declarationsIn(current.program).has(name))
    || was!.entries().some(([name, meaning]) => (now!.get(name) ?? meaning) !== meaning);
}

function linksOf(linker: Linker, module: SourceModule): Map<string, string> {
  const top = { node: module.program, parent: undefined };
  const imported = [...declarationsIn(module.program)].filter(([, { kind }]) => kind === "import");
  const exported = module.program.body.flatMap((node) =>
    node.type === "ExportNamedDeclaration" ? node.specifiers.map(({ exported }) => exportName(exported)) : []
  );
  return new Map([
    ...imported.map(([name]) => [name, linker.describe(linker.meaningOf(name, module, top))] as const),
    ...exported.map((name) => [`export ${name}`, linker.describe(linker.exportOf(module, name))] as const),
  ]);
}

function isDecorated(node: Node): boolean {
  return Reflect.get(node, "decorators")?.length > 0;
}
