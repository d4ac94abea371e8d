/** How each label of a built-in effect begins. A name that begins otherwise can only be that of a function. */
export const LABEL_STARTS: readonly string[] = [
  "Deno.",
  "fetch ",
  "fs.",
  "http ",
  "invalid call",
  "kv.",
  "mysql ",
  "postgres ",
  "process ",
  "redis ",
  "reply",
  "respond",
  "run ",
  "serve ",
  "sqlite ",
  "worker ",
];
