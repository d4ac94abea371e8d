// A run's results as a zip. A bundle comes from elsewhere, so nothing in one is trusted, and nothing is extracted.

import { Buffer } from "node:buffer";
import { readFileSync, statSync } from "node:fs";
import { Unzip, UnzipInflate, zipSync } from "npm:fflate@^0.8.4";
import { messageOf, TracelockError } from "../../shared/error.ts";
import { digest } from "../../shared/hash.ts";
import { VERSION } from "../../shared/version.ts";
import type { SavedRun } from "./saved_run.ts";
import { isSavedRun } from "./saved_run_shape.ts";

/** Small, because one piece can grow a thousandfold before we get to look. */
const PIECE = 1 << 14;

export function packBundle(run: SavedRun): Uint8Array {
  // `include` may reach outside the project, where no bundle may point.
  const files = run.files.map((file) => ({
    ...file,
    sources: Object.fromEntries(Object.entries(file.sources).filter(([path]) => !path.startsWith("../"))),
  }));
  const bytes = new TextEncoder().encode(JSON.stringify({ ...run, files }));
  return zipSync({ [memberName(bytes)]: bytes });
}

/** @param mostBytes The most that it may unpack to. */
export function readBundle(path: string, mostBytes: number): SavedRun {
  const refusal = (
    problem: string,
    remedy = "Make it anew with `tracelock test --bundle`.",
  ): TracelockError => new TracelockError(`Cannot read bundle "${path}": ${problem}. ${remedy}`);
  let run: unknown;
  try {
    run = JSON.parse(unpack(path, mostBytes).toString());
  } catch (error) {
    if (error instanceof RangeError) {
      throw refusal(error.message, "If that is right, raise `limits: { bytes }`.");
    }
    throw refusal(messageOf(error));
  }
  const { version } = Object(run);
  if (typeof version === "string" && version !== VERSION) {
    throw refusal(`it is from tracelock ${version}, and this is ${VERSION}`, "Use one version for both.");
  }
  if (isSavedRun(run)) return run;
  throw refusal("it holds something other than the results of tests inside a project");
}

/** The one file is named by its checksum, since fflate does not check the zip's own. */
function memberName(bytes: Uint8Array): string {
  return `results.${digest(bytes)}.json`;
}

function unpack(path: string, mostBytes: number): Buffer {
  const checkSize = (size: number): void => {
    if (size > mostBytes) throw new RangeError(`it unpacks to more than ${mostBytes} bytes`);
  };
  checkSize(statSync(path).size);
  const chunks: Uint8Array[] = [];
  const names: string[] = [];
  let size = 0;
  const stream = new Unzip((member) => {
    if (names.push(member.name) > 1) throw new Error("it holds more than one file");
    checkSize(member.originalSize ?? 0);
    member.ondata = (error, chunk) => {
      if (error) throw error;
      // The size that the zip declares may be a lie.
      checkSize(size += chunk.length);
      chunks.push(chunk);
    };
    member.start();
  });
  stream.register(UnzipInflate);
  const zip = readFileSync(path);
  for (let at = 0; at < zip.length; at += PIECE) {
    stream.push(zip.subarray(at, at + PIECE), at + PIECE >= zip.length);
  }
  const bytes = Buffer.concat(chunks);
  if (names[0] !== memberName(bytes)) throw new Error("it is damaged, or is not a bundle");
  return bytes;
}
