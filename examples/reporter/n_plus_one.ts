import { counted, printable, type Reporter } from "tracelock/reporters";

/** Lists the queries and requests that went from one in all to one for each item. */
const nPlusOne: Reporter = {
  name: "n+1",
  onRun({ causes }, output) {
    let found = 0;
    for (const { changes, tests } of causes) {
      for (const change of changes) {
        if (!("nPlusOne" in change) || !change.nPlusOne) continue;
        const { callee, times } = change.nPlusOne;
        const place = change.location ? `${change.location.file}:${change.location.line}` : tests[0]!.file;
        // Names come from the code under test, so they may hold anything.
        output.write(`${printable(`${place}: ${callee.name} runs ${times} times`)}\n`);
        found++;
      }
    }
    output.write(`${counted(found, "new N+1", "new N+1s")}\n`);
  },
};

export default nPlusOne;
