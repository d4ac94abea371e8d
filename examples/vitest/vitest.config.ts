import { tracelock } from "tracelock/vitest";
import { defineConfig } from "vitest/config";

export default defineConfig({
  plugins: [tracelock()],
});
