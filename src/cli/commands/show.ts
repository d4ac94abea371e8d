import { sequenceDiagram, traceToJson } from "../../../reporters/mod.ts";
import { TracelockError } from "../../shared/error.ts";
import { nearest } from "../../shared/nearest.ts";
import { counted, withoutCommands } from "../../shared/terminal.ts";
import { CLEAN, type Command } from "../command.ts";
import { Project } from "../project/project.ts";
import { storedEntries, type StoredEntry, testsNamed } from "../project/snapshots.ts";
import { treeLines } from "../terminal/drawing.ts";
import { listed, note, paint, print, printAll, testLabel } from "../terminal/output.ts";

export const show: Command = {
  summary: "Draw a committed trace",
  operands: "[test or test file]",
  details: [
    "A part of a name will do. With no name, lists the tests that have a trace.",
    "A long trace is drawn as one tree, where its snapshot has it by function.",
  ],
  options: {
    format: { value: "FORMAT", help: "tree (the default), mermaid for a sequence diagram, or json" },
  },
  mostOperands: 1,
  examples: ["tracelock show \"charges the card\"", "tracelock show \"charges the card\" --format mermaid"],

  async run(args) {
    const format = args.choice("format", ["tree", "mermaid", "json"]);
    const project = await Project.open();
    const [word] = args.rest;
    const all = storedEntries(project);
    const tests = word === undefined ? all : testsNamed(project, all, word);
    const traceOf = ({ file, entry }: StoredEntry) => project.traceOf(file, entry);
    if (tests.length === 0) {
      const suggestion = nearest(word!, all.map(({ name }) => name));
      throw new TracelockError(`No test with a trace is called "${word}". Did you mean "${suggestion}"?`);
    }

    if (format === "json") {
      const json = tests.map((test) => ({
        file: test.file,
        name: test.name,
        trace: traceToJson(traceOf(test)),
      }));
      print(withoutCommands(JSON.stringify(json, undefined, 2), "json"));
    } else if (format === "mermaid") {
      if (tests.length > 1) {
        const names = listed(tests.map(({ file, name }) => `${file} > ${name}`), 20);
        throw new TracelockError(["A diagram is of one test. Name one of:", ...names].join("\n"));
      }
      print(sequenceDiagram(traceOf(tests[0]!)).trimEnd());
    } else if (word === undefined && tests.length > 1) {
      await printAll(tests.map(testLabel));
      note(`\n${counted(tests.length, "trace")}. Draw one with \`${project.commandName} show <name>\`.`);
    } else {
      for (const [index, test] of tests.entries()) {
        print(...index > 0 ? [""] : [], paint("bold", testLabel(test)));
        await printAll(treeLines(traceOf(test), "  "));
      }
    }
    return CLEAN;
  },
};
