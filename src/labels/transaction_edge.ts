// Reads labels, in which keywords and nothing else are in capitals once quoted names are gone.

const MAY_HAVE_EDGE = /(?:^|; )(?:BEGIN|START|COMMIT|END|ROLLBACK|ABORT|PREPARE|XA)\b/;
const QUOTED_NAME = /\$\$ .*? \$\$|"[^"]*"|`[^`]*`|\[[^\]]*\]?/g;
const HAS_BODY = /^(?:(?:CREATE|ALTER) [^(]*?\b(?:TRIGGER|PROCEDURE|FUNCTION|EVENT)|BEGIN NOT ATOMIC)\b/;
const BLOCK_MARK = /\b(?:BEGIN|CASE|END(?: (?:CASE|IF|LOOP|WHILE|REPEAT))?)\b/g;
const BEGINS =
  /^(?:BEGIN|START TRANSACTION|XA (?:START|BEGIN)|(?:COMMIT|END|ROLLBACK|ABORT)\b.* AND CHAIN)\b/;
/** `COMMIT PREPARED` settles a transaction that has left its connection already. */
const ENDS = /^(?:(?:XA )?(?:COMMIT|END|ROLLBACK|ABORT)\b(?! PREPARED\b|.* TO\b)|PREPARE TRANSACTION \?)/;

/** Whether the SQL with this label leaves its connection in a transaction or out of one, if it says. */
export function transactionEdge(label: string): "begin" | "end" | undefined {
  if (!MAY_HAVE_EDGE.test(label)) return undefined;
  let edge: "begin" | "end" | undefined;
  let openBlocks = 0;
  for (const statement of label.replace(QUOTED_NAME, "name").split("; ")) {
    if (openBlocks > 0 || HAS_BODY.test(statement)) {
      for (const mark of statement.match(BLOCK_MARK) ?? []) {
        if (mark === "BEGIN" || mark === "CASE") openBlocks++;
        else if (mark === "END" || mark === "END CASE") openBlocks--;
      }
    } else if (BEGINS.test(statement)) edge = "begin";
    else if (ENDS.test(statement)) edge = "end";
  }
  return edge;
}
