/** Set in a side. */
export const here: {
  /** Its starter's temporary folder. */
  folder?: string;
  /** Tells its starter of a package whose workers are not followed. A side's own output is the program's. */
  passOn?: (library: string) => void;
} = {};
