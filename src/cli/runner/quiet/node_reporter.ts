import type { TestEvent } from "node:test/reporters";
import type { Sieve, Sifted } from "./sieve.ts";

/** Starts the line by which the reporter tells of a test that has passed. */
const PASSED = "\0passed ";

/** A module for `--test-reporter`. It is text, since Node may be unable to load this copy of tracelock. */
export const NODE_REPORTER = `import { spec } from "node:test/reporters";
import { Readable } from "node:stream";
export default async function* (events) {
  yield* Readable.from((${noteworthy})(events, ${JSON.stringify(PASSED)})).compose(new spec());
}
`;

/** Runs in Node's runner, so it can use nothing else of this module. */
async function* noteworthy(events: AsyncIterable<TestEvent>, passed: string): AsyncGenerator<unknown> {
  const line = (text: string): unknown => ({ type: "test:stdout", data: { message: `${text}\n` } });
  for await (const event of events) {
    const { type, data } = event;
    if (type === "test:pass") yield line(passed + JSON.stringify(data.name));
    else if (type === "test:summary" && data.file === undefined) {
      const { tests, passed, skipped, todo } = data.counts;
      const others = Object.entries({ failed: tests - passed - skipped - todo, skipped, todo })
        .map(([kind, count]) => count > 0 ? ` | ${count} ${kind}` : "").join("");
      yield line(`Ran ${tests} test${tests === 1 ? "" : "s"}${others} (${Math.round(data.duration_ms)}ms)`);
      yield event;
    } else if (type === "test:diagnostic") {
      const isTotal = !data.file
        && /^(?:tests|suites|pass|fail|cancelled|skipped|todo|duration_ms) [\d.]+$/.test(data.message);
      if (!isTotal) yield event;
    } else if (type !== "test:start") yield event;
  }
}

export function nodeSieve({ show, pass }: Sifted): Sieve {
  return {
    take(line): void {
      // What a test printed may lack its line end.
      const [printed = "", name] = line.split(PASSED);
      show(printed && name ? `${printed}\n` : printed);
      if (name) pass(name.trim().slice(1, -1));
    },
  };
}
