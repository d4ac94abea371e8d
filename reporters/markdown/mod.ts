// A run as GitHub's Markdown, for a pull-request comment or a job summary.

import { clip } from "../flow/text.ts";
import { groupsOf, isPassedOver } from "../groups.ts";
import { counted, type Reporter, type RunReport, worstImpact } from "../kit.ts";
import { impactCounts, offeredCommand, rankCauses, type Room } from "../ranking.ts";
import {
  acceptLead,
  baseSentence,
  caveatsOf,
  hasGaps,
  headlineOf,
  omissionOf,
  shownMessage,
  unaccountedCount,
} from "../wording.ts";
import {
  causeItem,
  causeSection,
  type Drawn,
  groupSection,
  type Section,
  STAGES,
  violationSection,
} from "./sections.ts";
import { blocks, fenced, list, prose } from "./syntax.ts";

/** GitHub refuses a longer comment. */
const LONGEST_COMMENT = 65_536;
/** GitHub draws each diagram in a frame of its own, and a page with many is slow. */
const MOST_DIAGRAMS = 10;
const MOST_VIOLATIONS = 50;
const MOST_CAVEATS = 10;
const ROOM: Room = { causes: 125, behaviour: 60, explained: 25, each: 8 };
/** The causes and violations tell of these tests. */
const NOT_LISTED = ["matched", "drifted", "updated", "tolerated", "violated"];

/** Writes the run as a pull-request comment: each broken rule and each cause once, with its diff and a Mermaid diagram. */
export const markdown: Reporter = {
  name: "markdown",
  onRun(report, output): void {
    output.write(renderMarkdown(report, LONGEST_COMMENT));
  },
};

/**
 * A run as Markdown of at most `mostCharacters`. Where that is too little, details go first and then whole
 * causes, from the least impact up, and the text says so.
 */
export function renderMarkdown(report: RunReport, mostCharacters: number): string {
  const { causes, violations = [], comparison } = report;
  const groups = groupsOf(report);
  const counts = groups.map(({ title, members }) =>
    `${title}: **${members.length.toLocaleString("en-US")}**`
  );
  const head = blocks(
    `## ${signOf(report)} tracelock: ${headlineOf(report)}`,
    comparison ? prose(baseSentence(comparison)) : "",
    [...causes.length > 0 ? [`Causes: **${impactCounts(causes)}**`] : [], ...counts].join(" · "),
  );
  const command = offeredCommand(report);
  const foot = command === undefined ? "" : blocks(acceptLead(report), fenced("sh", shownMessage(command)));
  const notice = blocks("_Shortened to fit. The `html` reporter shows all of it._");

  const caveats = list(caveatsOf(report), MOST_CAVEATS, prose).replace(/^- /gm, "> - ");
  const unlisted = violations.length - MOST_VIOLATIONS;
  const rules: Section[] = [
    ...violations.slice(0, MOST_VIOLATIONS).map(violationSection),
    { grave: () => unlisted > 0 ? blocks(`### ${counted(unlisted, "more violation")}`) : "" },
  ];
  const note: Section = { grave: () => caveats && blocks(`> [!NOTE]\n${caveats}`) };
  const changes = causeSections(report);
  const lists = groups.filter(({ id }) => !NOT_LISTED.includes(id))
    .map((group) => groupSection(group, isPassedOver(group, report)));
  // The lists are few, so they are given room before the causes, which could take all of it.
  const room = mostCharacters - (head + notice + foot).length;
  const { texts, isWhole } = fit([...rules, note, ...lists, ...changes], room);
  const join = (sections: Section[]): string =>
    blocks(sections.map((section) => texts.get(section) ?? "").join("").trimEnd());
  const text = head + join(rules) + join([note]) + join(changes) + join(lists) + (isWhole ? "" : notice)
    + foot;
  return text.length <= mostCharacters
    ? text.slice(0, -1)
    : clip(head, mostCharacters).slice(0, mostCharacters);
}

/** A comparison passes whatever it finds, and a tick would say that it found nothing to look at. */
function signOf(report: RunReport): string {
  const { ok, comparison, tests, problems, notices = [] } = report;
  const isNews = problems.length + unaccountedCount(report) > 0
    || tests.some(({ status, changes }) =>
      status === "drifted"
        ? worstImpact(changes) !== "refactor"
        : ["failed", "error", "untraced"].includes(status)
    );
  return !ok ? "❌" : comparison && isNews ? "🔍" : notices.length > 0 || hasGaps(report) ? "⚠️" : "✅";
}

function causeSections(report: RunReport): Section[] {
  const { told, omitted } = rankCauses(report, ROOM);
  const explained = told.filter(({ isBrief }) => !isBrief).slice(0, ROOM.explained);
  const listed = told.filter((cause) => !explained.includes(cause));
  const drawn = explained.slice(0, MOST_DIAGRAMS).map(({ id, tests }, index): Drawn => {
    const others = new Set(report.causes.flatMap((other) => other.id === id ? [] : other.tests));
    const alone = tests.find((test) => !others.has(test));
    return { test: alone ?? tests[0]!, isAlone: alone !== undefined, isOpen: index === 0 };
  });
  const isSetOff = listed.length > 0 && explained.length + (report.violations?.length ?? 0) > 0;
  return [
    ...explained.map((cause, index) => causeSection(cause, drawn[index])),
    { lesser: () => isSetOff ? blocks("### Other changes") : "" },
    ...listed.map(causeItem),
    { lesser: () => omitted.length > 0 ? `- … and ${omissionOf(omitted)}\n` : "" },
  ];
}

/** Gives room stage by stage. Once a headline or a change of behaviour has found none, nothing after it does. */
function fit(sections: Section[], room: number): { texts: Map<Section, string>; isWhole: boolean } {
  const texts = new Map<Section, string>();
  const dropped = new Set<Section>();
  for (const stage of STAGES) {
    for (const section of sections) {
      const text = dropped.has(section) ? undefined : section[stage]?.();
      if (text === undefined) continue;
      const growth = text.length - (texts.get(section)?.length ?? 0);
      // A list that ends a part needs one more line end.
      if (growth < room) {
        room -= growth;
        texts.set(section, text);
      } else if (stage === "details" || stage === "diagram") dropped.add(section);
      else return { texts, isWhole: false };
    }
  }
  return { texts, isWhole: dropped.size === 0 };
}
