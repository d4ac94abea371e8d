// The entries of `ignore` and `keep`, and the names given to `never`, that no call can have. Whatever is in doubt
// counts as a match.

import { join } from "node:path";
import { types } from "node:util";
import { LABEL_STARTS } from "../../adapters/built_in/label_starts.ts";
import { installedFolder } from "../../harness/loading/from_config.ts";
import { loadNow } from "../../harness/loading/on_demand.ts";
import type { Machinery } from "../../harness/machinery/machinery.ts";
import { relativePath } from "../../harness/project.ts";
import { siteTables } from "../../record/sites.ts";
import { nameMatcher, type NamePattern } from "../../shared/name_pattern.ts";
import { editDistance } from "../../shared/nearest.ts";
import { packageFileOf, splitSpecifier } from "../../shared/package_file.ts";
import { withForwardSlashes } from "../../shared/paths.ts";
import type { UnmatchedOption } from "../finding.ts";
import type { NameEntry } from "../name_entries.ts";
import { isListedAsNpm } from "./modules.ts";
import { functionNamesIn, namesOf, type Source, sourcesIn } from "./sources.ts";

/** For one entry. A word that is in more modules than these is too common to tell anything. */
const MAX_PARSED = 200;
const MAX_TYPO_EDITS = 2;

/** @param isFirst Whether no other test file of the run has searched for this subject. */
export function findUnmatchedNames(
  machinery: Machinery,
  entries: ReadonlyMap<string, NameEntry>,
  isFirst: (subject: string) => boolean,
): UnmatchedOption[] {
  const knownTo = ({ option }: NameEntry): string[] => [
    ...siteTables.flatMap(({ role, table }) => role === "hidden" ? [] : namesOf(table, option === "ignore")),
    ...Object.entries(machinery.settings.config.spy ?? {}).flatMap(([name, object]) =>
      methodsOf(name, object)
    ),
  ];
  const doubtful = [...entries].flatMap(([subject, entry]) => {
    const wildcard = asWildcard(entry.pattern);
    const isOpen = wildcard !== undefined && !mayBeBuiltInEffect(wildcard)
      && !hasMatch(entry, knownTo(entry));
    return isOpen ? [{ ...entry, subject, wildcard }] : [];
  });
  const folders = doubtful.length > 0 && foldersOf(machinery);
  const mine = folders ? doubtful.filter(({ subject }) => isFirst(subject)) : [];
  const sources = folders && mine.length > 0 && sourcesIn(machinery.settings.runtime, folders);
  if (!sources) return [];
  return mine.filter((entry) => !isInSources(machinery, sources, entry, entry.wildcard)).map((entry) => ({
    type: "unmatched-option",
    subject: entry.subject,
    summary: entry.option === "never"
      ? `A rule \`never\` forbids \`${entry.pattern}\`, which matches no function or effect, so it cannot fail.`
      : `The option \`${entry.option}\` has \`${entry.pattern}\`, which matches no function or effect.`,
    advice: adviceFor(entry.wildcard, knownTo(entry)),
  }));
}

function hasMatch({ pattern }: NameEntry, names: readonly string[]): boolean {
  return names.some(nameMatcher([pattern]));
}

/** A pattern as text and `*`. Of a regular expression, only a literal beginning can be told. */
export function asWildcard(pattern: NamePattern): string | undefined {
  if (typeof pattern === "string") return pattern;
  const start = /^\^((?:[\w ]|\\[./$])+)(?![?*{])[^|]*$/.exec(pattern.source)?.[1];
  return start && `${start.replaceAll("\\", "")}*`;
}

/** The rest of a label is a URL, a path or a statement, which a `never` rightly finds nowhere. */
export function mayBeBuiltInEffect(wildcard: string): boolean {
  if (/^\*\.?\w+$/.test(wildcard)) return false;
  const [start = "", ...rest] = wildcard.toLowerCase().split("*");
  return LABEL_STARTS.map((label) => label.toLowerCase())
    .some((label) =>
      start.startsWith(label) && (/\W$/.test(label) || start === label)
      || rest.length > 0 && label.startsWith(start)
    );
}

function methodsOf(name: string, object: object): string[] {
  const methods: string[] = [];
  for (
    let holder: object | null = object;
    holder && !types.isProxy(holder);
    holder = Object.getPrototypeOf(holder)
  ) {
    methods.push(...Object.getOwnPropertyNames(holder).map((key) => `${name}.${key}`));
  }
  return methods;
}

/** All the folders whose functions can be in a trace. Undefined if one cannot be found from this test file. */
function foldersOf(machinery: Machinery): string[] | undefined {
  const { settings: { runtime, root, config }, loader } = machinery;
  const { include, packages, repository } = loader.filter.settings;
  const outside = include.filter((glob) => glob.startsWith(".."))
    .map((glob) => join(root, loadNow("harness/loading/globs").globBase(glob)));
  const loaded = [...loader.probed.keys()].flatMap((path) => packageFileOf(withForwardSlashes(path)) ?? []);
  const installed = [...packages, ...config.libraries ?? []].map((entry) => splitSpecifier(entry).name)
    .filter((name) => installedFolder(runtime, root, name) || isListedAsNpm(machinery, name))
    .map((name) => installedFolder(runtime, root, name) ?? loaded.find((file) => file.name === name)?.folder);
  if (installed.includes(undefined)) return undefined;
  return [include.length === 0 && repository?.top || root, ...outside, ...installed as string[]];
}

function isInSources(machinery: Machinery, sources: Source[], entry: NameEntry, wildcard: string): boolean {
  const { settings: { root, config }, loader: { filter, probed } } = machinery;
  const words = wildcard.toLowerCase().match(/[\p{L}\d_$]+/gu) ?? [];
  if (words.length === 0) return true;
  const candidates = sources.flatMap((source) => {
    const file = relativePath(root, source.path);
    const text = `${file} ${withoutEntry(source.text, entry.pattern)}`.toLowerCase();
    return words.some((word) => text.includes(word)) ? [{ source, file, text }] : [];
  });
  const hasAllWords = ({ text }: { text: string }): boolean => words.every((word) => text.includes(word));
  // Any effect may end so.
  if (wildcard.startsWith("*")) return candidates.some(hasAllWords);

  // A spied object or an adapter of the user's own makes up names at run time. They begin with a word of its file.
  const spied = config.spy?.[wildcard.split(".")[0]!];
  const hasKnownMethods = spied && !types.isProxy(spied);
  const makesNames = (text: string): boolean =>
    /[.*]/.test(wildcard) && /\bspy\s*[:,}]/.test(text)
    || !!config.adapters?.length && /\battach\b/.test(text);
  if (!hasKnownMethods && candidates.some(({ text }) => makesNames(text) && text.includes(words[0]!))) {
    return true;
  }

  const unloaded = candidates.filter(({ source: { path } }) => {
    const module = filter.classify(path);
    return module?.role === "hidden" ? module.isOptional : !probed.has(path) && !filter.isForeign(path);
  }).sort((a, b) => Number(hasAllWords(b)) - Number(hasAllWords(a)));
  return unloaded.some((candidate, index) => {
    const { source, file } = candidate;
    const names = index < MAX_PARSED && !packageFileOf(withForwardSlashes(source.path))
      ? functionNamesIn(source, file, entry.option === "ignore")
      : undefined;
    return names ? hasMatch(entry, names) : hasAllWords(candidate);
  }) || isGuardOfHono(candidates, words);
}

/** Hono's guards are recorded with no option that names them. */
function isGuardOfHono(candidates: { text: string }[], words: string[]): boolean {
  return candidates.some(({ text }) =>
    text.matchAll(/\{([^{}]*)\}[^\n]*["']hono\//g).some(([, names]) => names!.includes(words[0]!))
  );
}

/** A file that gives the option is no sign that the name exists. */
function withoutEntry(text: string, pattern: NamePattern): string {
  const spellings = typeof pattern === "string" ? [`"${pattern}"`, `'${pattern}'`] : [`${pattern}`];
  return spellings.reduce((rest, spelling) => rest.replaceAll(spelling, ""), text);
}

function adviceFor(wildcard: string, known: readonly string[]): string {
  if (LABEL_STARTS.includes(`${wildcard} `)) return `For those effects, write \`${wildcard} *\``;
  const meant = known.find((name) => name.endsWith(`.${wildcard}`))
    ?? known.find((name) => editDistance(name, wildcard) <= MAX_TYPO_EDITS);
  return `Correct it or remove it${meant ? `: the nearest name is \`${meant}\`` : ""}`;
}
