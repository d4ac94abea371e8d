import { diffLines, locationLines, sentenceOf } from "../../diff/explain.ts";
import type { Cause } from "../../report/report.ts";
import { counted } from "../../shared/terminal.ts";
import { renderSteps } from "../../snapshot/render.ts";
import { CLEAN, type Command, FAILED } from "../command.ts";
import { Project } from "../project/project.ts";
import { NEW_TESTS, Pending } from "../results/pending.ts";
import { isInteractive, listed, paint, print, Prompt, testLabel } from "../terminal/output.ts";

const BRIEF = { sentences: 6, lines: 24, tests: 5 };
const IN_FULL = { sentences: Infinity, lines: 500, tests: Infinity };

export const review: Command = {
  summary: "Go through the last run's changes, one cause at a time",
  details: [
    "Accept a cause to write it to the snapshots, reject it to leave them as they are, or skip it to",
    "be asked again. Nothing is re-run. Without a terminal, lists the causes and exits.",
  ],
  options: {},
  examples: ["tracelock test; tracelock review"],

  async run() {
    const project = await Project.open();
    const pending = new Pending(project);
    const causes = pending.undecided;
    pending.checkFresh(causes.flatMap(({ tests }) => tests));
    if (causes.length === 0) print("The last run left nothing to review.");
    else if (isInteractive()) await goThrough(pending, causes);
    else {
      causes.forEach((cause, index) =>
        print(...describe(project, cause, `${index + 1}/${causes.length}`, BRIEF), "")
      );
      print(
        `Accept all with \`${project.commandName} accept\`, or some by the id of a cause or the name of a test.`,
      );
    }
    if (pending.tests.size === 0) return CLEAN;
    print(
      `${
        counted(
          pending.tests.size,
          "test still differs from its snapshot",
          "tests still differ from their snapshots",
        )
      }.`,
    );
    return [...pending.tests].every(({ status }) => status === "tolerated") ? CLEAN : FAILED;
  },
};

async function goThrough(pending: Pending, causes: Cause[]): Promise<void> {
  const prompt = new Prompt();
  const counts = { accept: 0, reject: 0 };
  try {
    for (const [index, cause] of causes.entries()) {
      let answer;
      for (let room = BRIEF; answer === undefined || answer === "more"; room = IN_FULL) {
        print(...describe(pending.project, cause, `${index + 1}/${causes.length}`, room), "");
        answer = await prompt.choose("Intended?", ["accept", "reject", "skip", "more", "quit"], "skip")
          ?? "quit";
      }
      if (answer === "quit") break;
      if (answer !== "skip") {
        const written = pending.decide(cause, answer === "accept" ? "accepted" : "rejected");
        counts[answer]++;
        const waiting = cause.tests.length - written.length;
        const rest = waiting > 0
          ? ` ${counted(waiting, "test has", "tests have")} another cause to accept first.`
          : "";
        if (answer === "accept") {
          print(paint("green", `Wrote the flow of ${counted(written.length, "test")}.`) + rest);
        }
      }
      print("");
    }
  } finally {
    prompt.close();
  }
  print(
    `${counts.accept} accepted, ${counts.reject} rejected, ${
      causes.length - counts.accept - counts.reject
    } skipped.`,
  );
}

function describe(
  project: Project,
  { id, impact, summary, changes, diff, tests }: Cause,
  position: string,
  room: typeof BRIEF,
): string[] {
  const [example] = tests as [Cause["tests"][number]];
  const [headline = "No snapshot yet", ...others] = changes.map((change, index) =>
    sentenceOf(index === 0 && summary ? { summary } : change, paint)
  );
  const picture = id === NEW_TESTS
    ? firstLines(renderSteps(example.after!.steps), room.lines)
    : diffLines(diff ?? [], room.lines, paint);
  const blocks = [
    listed(others, room.sentences),
    picture.length > 0 ? [`  ${paint("dim", "In")} ${testLabel(example)}`, ...listed(picture, Infinity)] : [],
    listed(locationLines(changes, (file) => project.shown(file), paint), room.sentences),
    listed(tests.map(testLabel), room.tests),
  ];
  return [
    `${paint("yellow", `[${position}]`)} ${headline}: ${counted(tests.length, "test")} ${
      paint("dim", `${id === NEW_TESTS ? "" : `[${impact}] `}(id ${id})`)
    }`,
    ...blocks.filter((lines) => lines.length > 0).flatMap((lines) => ["", ...lines]),
  ];
}

function firstLines(lines: Iterable<string>, most: number): string[] {
  const first: string[] = [];
  for (const line of lines) {
    if (first.length === most) return [...first, paint("dim", "  …")];
    first.push(paint("green", `+ ${line}`));
  }
  return first;
}
