// Logs, for each top-level test, the functions and arms entered, in plain order of time.

/** What one test did. Sequences are kept as hashes, since one test can make millions of calls. */
export interface FlowLog {
  calls: Record<string, number>;
  arms: Record<string, number>;
  reached: Record<string, true>;
  callSequence: number;
  /** Of calls and arms together. */
  wholeSequence: number;
}

const logs: Record<string, FlowLog> = Object.create(null);
const hashes: Record<string, number> = Object.create(null);
let current: FlowLog | undefined;

const identity = (value: unknown): unknown => value;

function mix(hash: number, value: number): number {
  const product = Math.imul(hash ^ value, 0x9e3779b1);
  return product ^ product >>> 15;
}

function hashOf(id: string): number {
  return hashes[id] ??= [...id].reduce((hash, character) => mix(hash, character.charCodeAt(0)), 1);
}

Reflect.set(globalThis, "__oracle", {
  enter(id: string): void {
    if (!current) return;
    current.calls[id] = (current.calls[id] ?? 0) + 1;
    current.callSequence = mix(current.callSequence, hashOf(id));
    current.wholeSequence = mix(current.wholeSequence, hashOf(id));
  },
  arm(id: string): void {
    if (!current) return;
    current.arms[id] = (current.arms[id] ?? 0) + 1;
    current.wholeSequence = mix(current.wholeSequence, hashOf(id));
  },
  reach(id: string): (value: unknown) => unknown {
    if (current) current.reached[id] = true;
    return identity;
  },
});

function logged(body: unknown): unknown {
  if (typeof body !== "function") return body;
  return new Proxy(body, {
    async apply(body, self, args: [Deno.TestContext]): Promise<unknown> {
      current = logs[args[0].name] ??= {
        calls: {},
        arms: {},
        reached: {},
        callSequence: 0,
        wholeSequence: 0,
      };
      try {
        return await Reflect.apply(body, self, args);
      } finally {
        current = undefined;
      }
    },
  });
}

const test = new Proxy(Deno.test, {
  apply: (test, self, args) =>
    Reflect.apply(test, self, args.map((arg) => arg?.fn ? { ...arg, fn: logged(arg.fn) } : logged(arg))),
});
Reflect.set(Deno, "test", test);

const output = Deno.env.get("STUDY_OUTPUT")!;
addEventListener("unload", () => Deno.writeTextFileSync(output, JSON.stringify(logs)));
