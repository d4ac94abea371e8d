import { setup } from "tracelock";

export default await setup({ all: true, libraries: ["zod"] });
