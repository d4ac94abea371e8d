// A trace cannot show whether a function that is gone was inlined or deleted. Its operations can. They leave out all
// that such an edit must change: variables, literals and `return`. Those are kept apart, as operands.

import { digest } from "../shared/hash.ts";
import {
  type acorn,
  bareCallee,
  childrenInOrder,
  descend,
  dottedName,
  type FunctionNode,
  isFunction,
  lastName,
  leaves,
  type Loop,
  type Node,
  type Path,
} from "./ast.ts";
import { Liveness } from "./liveness.ts";
import { OperandReader } from "./operands.ts";
import {
  BY_NAME,
  type Fork,
  type Invocation,
  isNote,
  LOOP_METHODS,
  type Operation,
  PASSIVE,
  STUB,
  type Use,
} from "./table.ts";
import { JumpTargets, ValueUses } from "./transfers.ts";

/** Comparisons that are another one, negated. */
const NEGATED = new Map([["!==", "==="], ["!=", "=="], [">=", "<"], ["<=", ">"]]);
const DUALS = new Map([["&&", "||"], ["||", "&&"]]);

/** Operations nest as their code does, and all that reads them recurses. */
const DEEPEST = 400;

class TooDeep extends Error {}

/** @param asWritten Undoes a transpiler's numbering of names. */
export function operationsOf(path: Path<FunctionNode>, asWritten: (name: string) => string): Operation[] {
  try {
    return readFunction(path, asWritten);
  } catch (error) {
    if (!(error instanceof TooDeep)) throw error;
    return [asOneOperation(path.node)];
  }
}

/** Stands for all of a function, which can then be proved to have moved only as a whole. */
function asOneOperation(root: FunctionNode): Operation {
  let text = "";
  descend<Node>([root.body], (node) => {
    text += `${node.type}${"operator" in node ? node.operator : ""}${lastName(node).replace(/\d+$/, "")} `;
    return childrenInOrder(node);
  });
  return `#${digest(text)}`;
}

function readFunction(
  { node, parent }: Path<FunctionNode>,
  asWritten: (name: string) => string,
): Operation[] {
  const reader = new Reader(asWritten, new OperandReader(node.params, asWritten), new Liveness(node));
  const isConstructor = parent?.node.type === "MethodDefinition" && parent.node.kind === "constructor";
  const body = isConstructor
    ? reader.construction(node.body as acorn.BlockStatement, parent.parent!.node as acorn.ClassBody)
    : reader.body(node, "returned");
  const operations = [...reader.all(node.params), ...body];
  return operations.every(isNote) ? [STUB, ...operations] : operations;
}

/** Reads code in the order in which it runs. */
class Reader {
  #depth = 0;

  readonly #targets = new JumpTargets();
  readonly #uses = new ValueUses();
  /** What becomes of the value of a `return`. */
  #resultUse: Use = "returned";

  constructor(
    readonly asWritten: (name: string) => string,
    readonly operands: OperandReader,
    readonly liveness: Liveness,
  ) {}

  /** @param use What becomes of the function's result. */
  body({ body }: FunctionNode, use: Use): Operation[] {
    const outerUse = this.#resultUse;
    this.#resultUse = use;
    this.operands.noteDestination(body);
    const operations = this.#targets.around(
      ["return"],
      () => body.type === "BlockStatement" ? this.read(body, true) : this.#result(body, true),
    );
    this.#resultUse = outerUse;
    return operations;
  }

  #result(value: Node, isLast = false): Operation[] {
    const notes = this.#uses.note(value, this.#resultUse);
    return [...this.read(value, isLast), ...notes];
  }

  /**
   * With the class's fields, which some transpilers move here. They stand before or after the parameters that become
   * fields, so those are left out.
   */
  construction({ body }: acorn.BlockStatement, members: acorn.ClassBody): Operation[] {
    const own = body.flatMap((node): Node[] =>
      node.type === "ExpressionStatement" ? partsOf(node.expression) : [node]
    ).filter((node) =>
      node.type !== "AssignmentExpression" || node.right.type !== "Identifier"
      || dottedName(node.left)[0] !== "this"
    );
    const start = 1 + own.findIndex((node) => node.type === "CallExpression" && node.callee.type === "Super");
    const fields = members.body.flatMap((field) =>
      field.type === "PropertyDefinition" && !field.static && field.value && field.value.type !== "Identifier"
        ? [...this.read(field.value), `.${field.computed ? "" : dottedName(field.key)[0]}=`]
        : []
    );
    for (const node of own) this.#uses.note(node, "unused");
    return this.#targets.around(
      ["return"],
      () => [...this.all(own.slice(0, start)), ...fields, ...this.#statements(own.slice(start), true)],
    );
  }

  all(nodes: readonly (Node | null | undefined)[]): Operation[] {
    return nodes.flatMap((node) => this.read(node));
  }

  read(node: Node | null | undefined, isLast = false): Operation[] {
    return !node ? [] : this.#deeper(() => this.#read(node, isLast));
  }

  #deeper<T>(work: () => T): T {
    if (++this.#depth > DEEPEST) throw new TooDeep();
    const result = work();
    this.#depth--;
    return result;
  }

  #read(node: Node, isLast: boolean): Operation[] {
    switch (node.type) {
      case "ClassBody":
      case "FunctionDeclaration":
        return [];
      // A closure moves with the code around it, whether or not a test calls it.
      case "FunctionExpression":
      case "ArrowFunctionExpression":
        return [{ form: "closure", body: [...this.all(node.params), ...this.body(node, "passed")] }];
      case "BlockStatement":
        return this.#statements(node.body, isLast);
      case "IfStatement":
      case "ConditionalExpression":
        return [this.#fork(node, [], isLast)];
      case "SwitchStatement":
        return [
          ...this.read(node.discriminant),
          ...this.#targets.around(["break"], () => this.#cases(node.cases)),
        ];
      case "TryStatement":
        return this.#try(node);
      case "ExpressionStatement":
        this.#uses.note(node.expression, "unused");
        return this.read(node.expression);
      case "ReturnStatement":
        this.operands.noteDestination(node.argument);
        return [...node.argument ? this.#result(node.argument) : [], this.#targets.jump("return")];
      case "BreakStatement":
      case "ContinueStatement":
        return [this.#targets.jumpOf(node)];
      case "LabeledStatement":
        return this.#targets.labelled(node, () => this.read(node.body));
      case "VariableDeclarator":
        // Like a declaration, it may be a helper that comes or goes.
        if (isFunction(node.init ?? undefined)) return [];
        this.operands.noteDestination(node.init, node.id);
        return this.all([node.id, node.init]);
      case "ThrowStatement":
        return [...this.read(node.argument), "throw"];
      case "AwaitExpression":
        return [...this.read(node.argument), "await"];
      case "YieldExpression":
        return [...this.read(node.argument), ...node.delegate ? [] : ["yield"]];
      case "ForOfStatement":
      case "ForInStatement":
      case "ForStatement":
      case "WhileStatement":
      case "DoWhileStatement":
        return this.#targets.loop(node, () => this.read(node.body, true), (round) => this.#loop(node, round));
      case "CallExpression":
        return this.#iteration(node)
          ?? [...this.#target(node.callee), ...this.all(node.arguments), this.#invocation(node)];
      case "NewExpression":
        return [...this.all([node.callee, ...node.arguments]), this.#invocation(node)];
      case "TaggedTemplateExpression":
        return [...this.all([node.tag, node.quasi]), this.#call(node.tag)];
      case "MemberExpression":
        return [...this.#target(node), `${PASSIVE}.${lastName(node)}`];
      case "ObjectExpression": {
        const keys = node.properties.map((property) =>
          "key" in property && !property.computed ? dottedName(property.key) : ""
        );
        return [...this.all(node.properties), `${PASSIVE}{${keys}}`];
      }
      case "ArrayExpression":
        return [...this.all(node.elements), `${PASSIVE}[]`];
      case "TemplateLiteral":
        return [...this.all(node.expressions), ...node.expressions.length > 0 ? [`${PASSIVE}text`] : []];
      case "AssignmentExpression":
        return this.#assignment(node.left, node.right, node.operator.slice(0, -1));
      case "UpdateExpression":
        return this.#assignment(node.argument, undefined, node.operator[0]!);
      case "BinaryExpression":
      case "LogicalExpression":
        return this.#operators(node);
      case "UnaryExpression":
        // `-1`, `void 0` and `!0` are ways to write a constant.
        return node.argument.type === "Literal" ? [] : [...this.read(node.argument), node.operator];
      default:
        return this.all(childrenInOrder(node));
    }
  }

  /** Each part is jumped over, as it does not run after the one before it in the way that other code does. */
  #try({ block, handler, finalizer }: acorn.TryStatement): Operation[] {
    const aside = (word: string, node: Node | null | undefined): Operation[] =>
      !node
        ? []
        : this.#targets.around(
          [word],
          () => [this.#targets.jump(word), word, ...this.read(node), this.#targets.jump(word), "end"],
        );
    return [
      "try",
      { note: "enters try" },
      ...this.read(block),
      { note: "leaves try" },
      ...aside("catch", handler),
      ...aside("finally", finalizer),
    ];
  }

  #statements(statements: readonly Node[], isLast: boolean): Operation[] {
    const at = statements.findIndex((node) => node.type === "IfStatement" && leaves(node.consequent));
    const guard = statements[at] as acorn.IfStatement | undefined;
    return guard
      ? [
        ...this.all(statements.slice(0, at)),
        this.#deeper(() => this.#fork(guard, statements.slice(at + 1), isLast)),
      ]
      : statements.flatMap((node, index) => this.read(node, isLast && index === statements.length - 1));
  }

  #fork(node: acorn.IfStatement | acorn.ConditionalExpression, rest: Node[], isLast: boolean): Fork {
    const { type, consequent, alternate } = node;
    const isExclusive = alternate?.type === type || leaves(consequent);
    return {
      at: node.start,
      ...this.#test(node.test),
      then: this.read(consequent, isLast),
      otherwise: this.#statements(alternate ? [alternate, ...rest] : rest, isLast),
      joint: isExclusive ? "or" : alternate ? "else" : "and",
      isLast,
    };
  }

  #test(node: Node): Pick<Fork, "test" | "opposites"> {
    const test = this.read(node);
    const isLogical = node.type === "LogicalExpression" && DUALS.has(node.operator);
    return { test, opposites: [negated(test), ...isLogical ? [this.#deMorgan(node)] : []] };
  }

  #deMorgan(node: Node): Operation[] {
    return node.type === "LogicalExpression" && DUALS.has(node.operator)
      ? this.#deeper(
        () => [...this.#deMorgan(node.left), ...this.#deMorgan(node.right), DUALS.get(node.operator)!],
      )
      : negated(this.read(node));
  }

  /** As a chain of `else if`. */
  #cases(cases: readonly acorn.SwitchCase[]): Operation[] {
    const end = cases.findIndex(({ consequent }) => consequent.length > 0) + 1;
    if (end === 0) return [];
    const [group, rest] = [cases.slice(0, end), cases.slice(end)];
    const { start, consequent } = group.at(-1)!;
    const then = this.#statements(consequent, false);
    const otherwise = this.#deeper(() => this.#cases(rest));
    if (group.some(({ test }) => !test)) return [...then, ...otherwise];
    const test = group.flatMap(({ test }, index) => [...this.read(test), "===", ...index > 0 ? ["||"] : []]);
    const joint = !leaves(consequent.at(-1)) && rest.length > 0
      ? "and"
      : rest[0]?.test === null
      ? "else"
      : "or";
    return [{ at: start, test, opposites: [], then, otherwise, joint, isLast: false }];
  }

  #loop(node: Loop, round: Operation[]): Operation[] {
    switch (node.type) {
      case "ForStatement":
        return this.#forLoop(node, round);
      case "WhileStatement":
        return [{ form: "while", body: [...this.read(node.test), ...round] }];
      case "DoWhileStatement":
        return [{ form: "while", body: [...round, ...this.read(node.test)] }];
      default:
        return [...this.read(node.right), {
          form: "loop",
          body: round,
          operands: this.operands.of(node, node.right, []),
        }];
    }
  }

  #forLoop({ init, test, update }: acorn.ForStatement, round: Operation[]): Operation[] {
    const isCounting = test?.type === "BinaryExpression" && test.operator === "<"
      && update?.type === "UpdateExpression" && update.operator === "++";
    return isCounting
      ? [...this.all([init, test.right]), { form: "loop", body: round }]
      : [...this.read(init), { form: "while", body: [...this.read(test), ...round, ...this.read(update)] }];
  }

  /** `items.filter(a).map(b)` as the loop that would do the same. */
  #iteration(call: acorn.CallExpression): Operation[] | undefined {
    const stage = this.#stage(call);
    if (!stage) return undefined;
    const filter = /^(?:map|forEach)$/.test(stage.method) ? this.#stage(stage.items) : undefined;
    const isFused = filter?.method === "filter";
    const { items } = isFused ? filter : stage;
    const loop = this.#targets.around(["stop"], () => {
      const body = roundOf(stage.method, stage.callback, () => this.#targets.jump("stop"));
      return [{
        form: isFused ? `${filter.form}.${stage.form}` : stage.form,
        body: isFused ? [armlessFork(filter.callback, body, "and")] : body,
        operands: this.operands.of(call, items, []),
      }];
    });
    const use = stage.method !== "forEach" && this.#uses.of(call);
    const result: Operation[] = use && use !== "unused" ? [{ note: "result", use, isPure: false }] : [];
    return [...this.all([items, ...call.arguments.slice(1)]), ...loop, ...result];
  }

  #stage(call: Node): { method: string; form: string; items: Node; callback: () => Operation[] } | undefined {
    if (call.type !== "CallExpression" || call.callee.type !== "MemberExpression") return undefined;
    const [method, [given]] = [dottedName(call.callee).at(-1)!, call.arguments];
    // With no function in sight, `find` is as likely to be a database's.
    const isNamed = given?.type === "Identifier" && !/^(?:find|reduce)/.test(method);
    if (!LOOP_METHODS.includes(method) || !isFunction(given) && !isNamed) return undefined;
    const use = method === "forEach" ? "unused" : "passed";
    const callback = (): Operation[] =>
      isFunction(given) ? this.body(given, use) : [{ word: this.#call(given!), use }];
    return { method, form: isNamed ? method + BY_NAME : method, items: call.callee.object, callback };
  }

  /** What leads up to a member that is read, written or called. */
  #target(node: Node): Operation[] {
    return node.type === "MemberExpression"
      ? this.all([node.object, node.computed ? node.property : null])
      : this.read(node);
  }

  #invocation(call: acorn.CallExpression | acorn.NewExpression): Invocation {
    const { type, callee } = call;
    return {
      word: `${type === "NewExpression" ? "new " : ""}${this.#call(callee)}`,
      operands: this.operands.of(
        call,
        callee.type === "MemberExpression" ? callee.object : undefined,
        call.arguments,
      ),
      use: this.#uses.of(call),
      live: this.#liveArguments(call),
    };
  }

  #liveArguments(call: acorn.CallExpression | acorn.NewExpression): number[] | undefined {
    const live = call.arguments.flatMap((argument, index) =>
      argument.type === "Identifier" && this.liveness.isNeededAfter(argument.name, call)
        && !this.#uses.isAssignedTo(argument.name, call)
        ? index
        : []
    );
    return live.length > 0 ? live : undefined;
  }

  #call(callee: Node): string {
    return `${this.asWritten(dottedName(bareCallee(callee)).at(-1)!)}()`;
  }

  #assignment(target: Node, value: Node | undefined, operator: string): Operation[] {
    this.operands.noteDestination(value, target);
    const write = target.type === "MemberExpression" ? [`.${dottedName(target).at(-1)}=`] : [];
    if (value) this.#uses.noteAssignment(value, target);
    const parameter = target.type === "Identifier" ? this.operands.indexOfParameter(target.name) : -1;
    const notes: Operation[] = parameter < 0 ? [] : [{ note: "assigns", parameter }];
    return [...notes, ...this.#target(target), ...this.read(value), ...operator ? [operator] : [], ...write];
  }

  /** By a loop down the left side, which a long sum makes thousands deep. */
  #operators(node: Node): Operation[] {
    const parts: Operation[][] = [];
    for (; node.type === "BinaryExpression" || node.type === "LogicalExpression"; node = node.left) {
      const opposite = NEGATED.get(node.operator);
      parts.push([...this.read(node.right), ...opposite ? [opposite, "!"] : [node.operator]]);
    }
    return [...this.read(node), ...parts.reverse().flat()];
  }
}

function partsOf(node: Node): Node[] {
  return node.type === "SequenceExpression" ? node.expressions : [node];
}

function negated(test: Operation[]): Operation[] {
  const last = test.findLastIndex((operation) => !isNote(operation));
  return test[last] === "!" ? test.toSpliced(last, 1) : [...test, "!"];
}

/** @param stop Leaves the loop. */
function roundOf(method: string, callback: () => Operation[], stop: () => Operation): Operation[] {
  const push: Invocation = { word: "push()", use: "unused" };
  if (method === "forEach" || method === "reduce") return callback();
  if (method === "map" || method === "flatMap") return [...callback(), push];
  if (method === "filter") return [armlessFork(callback, [push], "and")];
  return [armlessFork(method === "every" ? () => negated(callback()) : callback, [stop()], "or")];
}

function armlessFork(callback: () => Operation[], then: Operation[], joint: Fork["joint"]): Fork {
  const test = callback();
  return { test, opposites: [negated(test)], then, otherwise: [], joint, isLast: true };
}
