// What a test file's process has found that it could not see. The findings of a run become its notices.

/** `subject` is what the option `acknowledge` takes. */
export type Finding = UnadaptedPackage | UntracedCode | UnfollowedScript | UnmatchedOption;

export interface UnadaptedPackage {
  type: "no-adapter";
  subject: string;
}

export interface UntracedCode {
  type: "untraced-code";
  /** A folder or a file, from the project root. */
  subject: string;
  /** The entries that `include` needs beside it, so that all that is traced now still is. */
  include: string[];
  isReadable: boolean;
}

export interface UnfollowedScript {
  type: "unfollowed-script";
  /** From the project root. */
  subject: string;
  /** What `follow` lacks, and what it has. */
  place: "workers" | "processes";
  follow: string[];
}

export interface UnmatchedOption {
  type: "unmatched-option";
  /** The option and its entry: `ignore:chrage`. */
  subject: string;
  summary: string;
  /** A sentence with no full stop. */
  advice: string;
}

/** The findings of one test file. */
export interface FileFindings {
  found: Finding[];
  /** These count only if every file of a complete run has them. */
  suspected: Finding[];
  /** The option `acknowledge`. */
  acknowledged: readonly string[];
}
