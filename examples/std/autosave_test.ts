import { assertEquals } from "@std/assert";
import { basename } from "@std/path";
import { beforeEach, describe, it } from "@std/testing/bdd";
import { assertSpyCalls, spy, stub } from "@std/testing/mock";
import { FakeTime } from "@std/testing/time";
import { traced } from "tracelock";
import { Autosave } from "./src/autosave.ts";

const disk = { write(_path: string, _text: string) {} };

describe("Autosave", () => {
  let autosave: Autosave;
  beforeEach(() => {
    autosave = new Autosave(disk, "drafts");
  });

  it(
    "saves once after a burst of edits",
    traced(() => {
      using time = new FakeTime();
      using write = spy(disk, "write");
      for (const text of ["D", "De", "Dear"]) autosave.edit("letter", text);
      time.tick(1000);
      assertSpyCalls(write, 1);
      assertEquals(basename(write.calls[0].args[0]), "letter.md");
    }, { spy: { disk } }),
  );

  it(
    "tries again while the disk is full",
    traced(() => {
      using time = new FakeTime();
      using write = stub(disk, "write", () => {
        throw new RangeError("The disk is full");
      });
      autosave.edit("letter", "Dear");
      time.tick(2000);
      assertSpyCalls(write, 2);
    }, { spy: { disk } }),
  );
});
