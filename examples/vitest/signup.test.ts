import { afterEach, beforeEach, describe, expect, it, vi } from "vitest";
import { createAccount } from "./src/accounts";
import { signUp } from "./src/signup";

beforeEach(() => {
  vi.useFakeTimers();
  vi.stubGlobal("fetch", vi.fn(() => Promise.resolve(new Response())));
});

afterEach(() => {
  vi.useRealTimers();
  vi.unstubAllGlobals();
});

describe("signUp", () => {
  it("welcomes a new user, and sends tips a day later", async () => {
    expect(await signUp("ada@example.com")).toBe("created");
    await vi.runAllTimersAsync();
    expect(fetch).toHaveBeenCalledTimes(2);
  });

  it("refuses an address that is taken", async () => {
    createAccount("grace@example.com");
    expect(await signUp("grace@example.com")).toBe("taken");
  });
});
